package sup_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

// An error that is joined to ctx.Err() is still an error, and must be reported somewhere.
func TestAnErrorJoinedWithTheContextsIsReported(t *testing.T) {
	full := errors.New("flush: disk full")
	wal := sup.Func(func(ctx context.Context) error { <-ctx.Done(); return errors.Join(ctx.Err(), full) })
	seen := false
	root, _ := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{{ID: "wal", Start: wal}}},
		sup.WithLogger(nil), sup.WithEvents(func(e sup.Event) { seen = seen || errors.Is(e.Err, full) }))
	if err := root.Stop(t.Context(), nil); !seen && !errors.Is(err, full) {
		t.Error("the failed flush is in no event and no result")
	}
}

// When the one job that the program exists for crashes, main must be able to exit with a failure.
func TestRunTellsOfASignificantChildsCrash(t *testing.T) {
	job := sup.Func(func(context.Context) error { panic("half the rows were imported") })
	err := sup.Run(t.Context(), sup.Spec{AutoShutdown: sup.AnySignificant, Children: []sup.Child{
		{ID: "import", Start: job, Restart: sup.Temporary, Significant: true}}}, sup.WithLogger(nil))
	if err == nil {
		t.Error("Run returned nil")
	}
}

func failsToStop(id string, err func(ctx context.Context) error) sup.Child {
	return sup.Child{ID: id, Start: sup.Func(func(ctx context.Context) error {
		<-ctx.Done()
		return err(ctx)
	})}
}

func TestWhatCountsAsACleanStop(t *testing.T) {
	for name, c := range map[string]struct {
		returns func(ctx context.Context) error
		fails   bool
	}{
		"a wrapped ctx.Err":    {func(ctx context.Context) error { return fmt.Errorf("read: %w", ctx.Err()) }, false},
		"ctx.Err and cause":    {func(ctx context.Context) error { return errors.Join(ctx.Err(), context.Cause(ctx)) }, false},
		"a clean error":        {func(context.Context) error { return fmt.Errorf("serve: %w", http.ErrServerClosed) }, false},
		"that and ctx.Err":     {func(ctx context.Context) error { return errors.Join(ctx.Err(), http.ErrServerClosed) }, false},
		"that and another":     {func(context.Context) error { return errors.Join(http.ErrServerClosed, errBoom) }, true},
		"the cause and others": {func(ctx context.Context) error { return errors.Join(context.Cause(ctx), errBoom) }, true},
		"a wrapped join":       {func(ctx context.Context) error { return fmt.Errorf("a: %w", errors.Join(ctx.Err(), errBoom)) }, true},
	} {
		bubble(t, func(r *rig) {
			r.start(lenient(sup.OneForOne, failsToStop("a", c.returns)), sup.WithCleanErrors(http.ErrServerClosed))
			want(r, name+" fails the stop", r.root.Stop(r.ctx, nil) != nil, c.fails)
			want(r, name+" is reported", len(r.reported(sup.EventShutdownFailed)) == 1, c.fails)
		})
	}
}

func TestRunReturnsWhatWentWrongInItsStop(t *testing.T) {
	for _, starting := range []sup.Starter{sup.Func(idle), sup.Setup(stuckSetup)} {
		bubble(t, func(r *rig) {
			run := func(options ...sup.Option) error {
				inner := lenient(sup.OneForOne, failsToStop("a", func(context.Context) error { return errBoom }))
				ctx, cancel := context.WithTimeout(r.ctx, time.Second)
				defer cancel()
				return sup.Run(ctx, lenient(sup.OneForOne,
					sup.Child{ID: "inner", Start: inner}, r.scripted("b", script{stopping: time.Hour}), sup.Child{ID: "c", Start: starting},
				), options...)
			}
			const overran = `supervisor root: child "b" failed to shut down: killed`
			const crashed = `supervisor root/inner: child "a" failed to shut down: boom`
			all := func(*sup.StopError) bool { return true }
			crashes := func(e *sup.StopError) bool { return !errors.Is(e, sup.ErrKilled) }
			want(r, "by default", fmt.Sprint(run()), overran+"\n"+crashed)
			want(r, "with no filter", fmt.Sprint(run(sup.WithStopErrors())), overran+"\n"+crashed)
			want(r, "with filters", fmt.Sprint(run(sup.WithStopErrors(all, crashes))), crashed)
			want(r, "with one that panics", fmt.Sprint(run(sup.WithStopErrors(nil))), overran+"\n"+crashed)
			must(r, run(sup.WithStopErrors(func(*sup.StopError) bool { return false })))
		})
	}
}

func TestAnEarlierFailureIsNoErrorOfTheStop(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, failsToStop("a", func(context.Context) error { return errBoom })))
		must(r, r.root.TerminateChild(r.ctx, "a"))
		must(r, r.root.Stop(r.ctx, nil))
	})
}

func TestASignificantCrashReachesTheRootAfterOthersHaveFinished(t *testing.T) {
	bubble(t, func(r *rig) {
		job := sup.Child{Significant: true, Restart: sup.Temporary}
		jobs := sup.Spec{AutoShutdown: sup.AllSignificant, Children: []sup.Child{r.worker("a").With(job), r.worker("b").With(job)}}
		r.start(sup.Spec{AutoShutdown: sup.AnySignificant, Children: []sup.Child{
			{ID: "jobs", Start: jobs, Significant: true, Restart: sup.Transient},
		}})
		r.exit("a", errBoom)
		r.exit("b", nil)
		err := r.root.Wait(r.ctx)
		wantError(r, err, errBoom)
		wantError(r, err, sup.ErrShutdown)
		r.saw("")
	})
}

func TestAWorkerThatWatchesTheContextOfRunIsNoFailure(t *testing.T) {
	for _, restart := range []sup.Restart{sup.Permanent, sup.Temporary} {
		bubble(t, func(r *rig) {
			ctx, cancel := context.WithCancel(r.ctx)
			time.AfterFunc(time.Second, cancel)
			outer := sup.Child{ID: "outer", Restart: restart, Start: sup.Func(func(context.Context) error { return idle(ctx) })}
			inner := sup.Child{ID: "inner", Start: sup.Spec{Children: []sup.Child{outer}}}
			must(r, sup.Run(ctx, sup.Spec{Children: []sup.Child{outer, inner, r.scripted("slow", script{stopping: time.Second})}}))
		})
	}
}

func TestAFlushThatTimesOutIsAFailureAlsoWhenRunHasTimedOut(t *testing.T) {
	bubble(t, func(r *rig) {
		ctx, cancel := context.WithTimeout(r.ctx, time.Second)
		defer cancel()
		flush := failsToStop("a", func(context.Context) error { return context.DeadlineExceeded })
		wantError(r, sup.Run(ctx, lenient(sup.OneForOne, flush)), context.DeadlineExceeded)
	})
}

func TestReportsGoToTheDefaultLoggerOfTheMoment(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.worker("a")))
		defer slog.SetDefault(slog.Default())
		var out strings.Builder
		slog.SetDefault(slog.New(slog.NewTextHandler(&out, nil)))
		r.exit("a", errBoom)
		if !strings.Contains(out.String(), `level=ERROR msg="child terminated"`) {
			r.Errorf("logged %q", &out)
		}
	})
}
