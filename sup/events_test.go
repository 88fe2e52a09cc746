package sup_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
)

func textLogger(out *strings.Builder) *slog.Logger {
	return slog.New(slog.NewTextHandler(out, &slog.HandlerOptions{
		Level: slog.LevelDebug,
		ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
			if a.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return a
		},
	}))
}

func TestEachReportIsLoggedAtItsLevel(t *testing.T) {
	bubble(t, func(r *rig) {
		var log strings.Builder
		r.start(sup.Spec{Name: "app", Children: []sup.Child{
			r.scripted("slow", script{stopping: time.Hour}),
			restarted(sup.Transient, r.worker("job")),
			r.scripted("db", script{starts: []error{nil, errBoom}}),
		}}, sup.WithLogger(textLogger(&log)))
		r.exit("job", nil)
		r.exit("db", errBoom)
		wantError(r, r.root.Wait(r.ctx), errBoom)
		want(r, "log", log.String(), `level=DEBUG msg="child started" supervisor=app child=slow
level=DEBUG msg="child started" supervisor=app child=job
level=DEBUG msg="child started" supervisor=app child=db
level=DEBUG msg="child terminated" supervisor=app child=job
level=ERROR msg="child terminated" supervisor=app child=db reason=boom
level=ERROR msg="child failed to start" supervisor=app child=db reason=boom
level=ERROR msg="restart intensity reached" supervisor=app child=db reason="supervisor app gave up (its restart limit is 1 in 5s): child \"db\": boom"
level=ERROR msg="child failed to shut down" supervisor=app child=slow reason=killed
level=WARN msg="child killed and abandoned" supervisor=app child=slow
`)
	})
}

func TestACrashDuringAStopIsLoggedWithItsStack(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Func(func(ctx context.Context) error { panic(idle(ctx)) })}))
		want(r, "a panic in the result", errors.As(r.root.Stop(r.ctx, nil), new(*sup.PanicError)), true)
		var log strings.Builder
		textLogger(&log).Info("report", "event", r.reported(sup.EventShutdownFailed)[0])
		for _, part := range []string{`event.kind="child failed to shut down"`, "event.stack=", "events_test.go"} {
			want(r, "the log has "+part, strings.Contains(log.String(), part), true)
		}
	})
}

// A gauge of running children, kept from events, should come back to zero.
func TestEveryStartedChildHasAnEventForItsEnd(t *testing.T) {
	idle := sup.Func(func(ctx context.Context) error { <-ctx.Done(); return nil })
	open := map[sup.Process]bool{}
	root, _ := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{{ID: "a", Start: idle}, {ID: "b", Start: idle}}},
		sup.WithEvents(func(e sup.Event) {
			if open[e.Process] = true; e.Kind != sup.EventStarted {
				delete(open, e.Process)
			}
		}))
	must(t, root.TerminateChild(t.Context(), "a"))
	must(t, root.Stop(t.Context(), nil))
	if len(open) > 0 {
		t.Errorf("the tree has ended, and by its events %d children still run", len(open))
	}
}

// The log should tell which of a pool's jobs crashed.
func TestThePoolsLogTellsJobsApart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		job := sup.FuncOf(func(context.Context, string) error { return io.ErrUnexpectedEOF })
		root, _ := sup.Start(t.Context(), sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{ID: "job", Start: job, Restart: sup.Temporary}}},
			sup.WithLogger(slog.New(slog.NewTextHandler(&out, nil))))
		must(t, errorOf(sup.PoolOf[string](root).StartChild(t.Context(), "alice")))
		must(t, errorOf(sup.PoolOf[string](root).StartChild(t.Context(), "bob")))
		synctest.Wait()
		must(t, root.Stop(t.Context(), nil))
		if lines := strings.Split(out.String(), "\n"); lines[0] == lines[1] {
			t.Errorf("two jobs gave the same line: %s", lines[0])
		}
	})
}

type contextProbe struct {
	slog.Handler
	got *any
}

func (p contextProbe) Handle(ctx context.Context, _ slog.Record) error {
	*p.got = ctx.Value(contextProbe{})
	return nil
}

// slog handlers take trace ids and the like from the context, so reports should carry the values given to Run.
func TestReportsAreLoggedWithTheTreesContext(t *testing.T) {
	var got any
	_ = sup.Run(context.WithValue(t.Context(), contextProbe{}, "tenant"),
		sup.Spec{Children: []sup.Child{{ID: "w", Start: sup.Func(func(context.Context) error { return errors.New("bug") })}}},
		sup.WithLogger(slog.New(contextProbe{slog.NewTextHandler(io.Discard, nil), &got})))
	if got != "tenant" {
		t.Errorf("the handler saw %v", got)
	}
}

func TestEachStartHasOneEndHoweverTheChildEnds(t *testing.T) {
	bubble(t, func(r *rig) {
		slow := r.scripted("slow", script{stopping: time.Hour})
		pool := sup.Spec{Name: "pool", Strategy: sup.SimpleOneForOne, Children: []sup.Child{slow}}
		r.start(lenient(sup.OneForOne,
			sup.Child{ID: "pool", Start: pool},
			sup.Child{ID: "killed", Start: sup.Spec{Children: r.workers("a", "b")}, Shutdown: sup.BrutalKill},
			failsToStop("broken", func(context.Context) error { return errBoom }), slow, r.worker("c")))
		r.fill(sup.PoolOf[string](r.root.Lookup("pool")), "x", "y")
		r.exit("c", errBoom)
		wantError(r, r.root.Stop(r.ctx, nil), sup.ErrKilled)
		ends := map[sup.Process]int{}
		for _, e := range append(r.reported(sup.EventTerminated), r.reported(sup.EventStopped)...) {
			ends[e.Process]++
		}
		started := r.reported(sup.EventStarted)
		want(r, "children that ended", len(ends), len(started))
		for _, e := range started {
			want(r, "ends of "+e.Child, ends[e.Process], 1)
		}
	})
}

func TestAPoolNamesTheOnlyChildThatOverran(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := r.startPool(sup.Spec{}, map[string]*script{"x": {stopping: time.Hour}})
		r.fill(pool, "a", "b")
		late, err := pool.StartChild(r.ctx, "x")
		must(r, err)
		wantError(r, pool.Stop(r.ctx, nil), sup.ErrKilled)
		for _, kind := range []sup.EventKind{sup.EventShutdownFailed, sup.EventAbandoned} {
			want(r, "instance", r.reported(kind)[0].Instance, late.Instance)
			want(r, "process", r.reported(kind)[0].Process, late.Process)
		}
	})
}

func TestEventsComeAlsoWhenLoggingIsOff(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.worker("a")), sup.WithLogger(nil))
		want(r, "events", len(r.reported(sup.EventStarted)), 1)
	})
}
