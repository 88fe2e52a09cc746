package sup_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/benbjohnson/clock"
	"github.com/supsim/supsim/sup"
)

func TestChildrenStartInOrderAndStopInReverse(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := sup.Child{ID: "inner", Start: sup.Spec{Children: r.workers("b", "c")}}
		must(r, r.tryStart(sup.Spec{Children: []sup.Child{r.scripted("a", script{starting: time.Hour}), inner, r.worker("d")}}))
		r.saw("+a +b +c +d")
		must(r, r.root.Stop(r.ctx, errBoom))
		r.saw("-d -c -b -a")
		wantError(r, r.root.Wait(r.ctx), errBoom)
		wantError(r, r.root.Stop(r.ctx, nil), sup.ErrNotRunning)
	})
}

func TestAFailedStartRollsBack(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := sup.Spec{Children: []sup.Child{r.worker("b"), r.scripted("c", script{starts: []error{errBoom}})}}
		err := r.tryStart(sup.Spec{Children: []sup.Child{r.worker("a"), {ID: "inner", Start: inner}, r.worker("d")}})
		r.saw("+a +b !c -b -a")
		wantError(r, err, sup.ErrStartFailed)
		wantError(r, err, errBoom)
		want(r, "message", err.Error(), `child "inner" failed to start: child "c" failed to start: boom`)
	})
}

func TestAnIgnoredChildIsKeptUnlessTemporary(t *testing.T) {
	bubble(t, func(r *rig) {
		ignore := script{starts: []error{fmt.Errorf("not configured: %w", sup.ErrIgnore)}}
		r.start(lenient(sup.OneForOne, r.scripted("a", ignore), restarted(sup.Temporary, r.scripted("b", ignore)), r.worker("c")))
		r.has("a=undefined c=running")
	})
}

func TestInitRunsAtEachStart(t *testing.T) {
	bubble(t, func(r *rig) {
		results := []error{nil, errBoom, nil, sup.ErrIgnore}
		inner := sup.Spec{Name: "inner", Init: func(context.Context) (sup.Spec, error) {
			err := results[0]
			results = results[1:]
			return sup.Spec{Children: r.workers(fmt.Sprint("w", len(results)))}, err
		}}
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner}))
		must(r, r.root.Lookup("inner").Stop(r.ctx, nil))
		r.saw("-w3 +w1")
		must(r, r.root.Lookup("inner").Stop(r.ctx, nil))
		r.has("inner=undefined")
	})
}

func TestShutdownPolicies(t *testing.T) {
	for _, c := range []struct {
		shutdown sup.Shutdown
		takes    time.Duration
		notes    string
		failures int
	}{
		{sup.Shutdown{}, 5 * time.Second, "xa", 1},
		{sup.Within(0), 0, "xa", 1},
		{sup.Within(time.Second), time.Second, "xa", 1},
		{sup.Within(math.MaxInt64), time.Minute, "-a", 0},
		{sup.Infinity, time.Minute, "-a", 0},
		{sup.BrutalKill, 0, "xa", 0},
	} {
		t.Run(c.shutdown.String(), func(t *testing.T) {
			bubble(t, func(r *rig) {
				r.start(lenient(sup.OneForOne, r.scripted("a", script{stopping: time.Minute}).With(sup.Child{Shutdown: c.shutdown})))
				want(r, "time", timed(func() { want(r, "a failed stop", r.root.Stop(r.ctx, nil) != nil, c.failures > 0) }), c.takes)
				r.saw(c.notes)
				want(r, "shutdown errors", len(r.reported(sup.EventShutdownFailed)), c.failures)
				want(r, "abandoned", len(r.reported(sup.EventAbandoned)), strings.Count(c.notes, "x"))
			})
		})
	}
}

func TestAChildCanTellAKillFromAStop(t *testing.T) {
	for shutdown, first := range map[sup.Shutdown]error{sup.Within(time.Second): sup.ErrShutdown, sup.BrutalKill: sup.ErrKilled} {
		bubble(t, func(r *rig) {
			r.start(lenient(sup.OneForOne, sup.Child{ID: "a", Shutdown: shutdown, Start: sup.Func(func(ctx context.Context) error {
				<-sup.Grace(ctx).Done()
				r.note(fmt.Sprint(context.Cause(ctx), context.Cause(sup.Grace(ctx))))
				return nil
			})}))
			_ = r.root.Stop(r.ctx, nil)
			r.saw(first.Error() + " killed")
		})
	}
}

func TestPanicsAndGoexitAreCrashes(t *testing.T) {
	for message, crash := range map[string]func(){
		"panic: shutdown":           func() { panic(sup.ErrShutdown) },
		"runtime.Goexit was called": runtime.Goexit,
	} {
		child := sup.Child{ID: "a", Restart: sup.Transient, Start: sup.Func(func(context.Context) error { crash(); return nil })}
		err := sup.Run(t.Context(), sup.Spec{Children: []sup.Child{child}})
		var panicked *sup.PanicError
		if !errors.As(err, &panicked) {
			t.Fatalf("got %v, want a panic", err)
		}
		want(t, "message", panicked.Error(), message)
		want(t, "the stack names the test", strings.Contains(string(panicked.Stack), t.Name()), true)
	}
}

func TestStopTimesOutAndGoesOn(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.scripted("a", script{stopping: 3 * time.Second})))
		ctx, cancel := context.WithTimeout(r.ctx, time.Second)
		defer cancel()
		wantError(r, r.root.Stop(ctx, nil), context.DeadlineExceeded)
		must(r, r.root.Wait(r.ctx))
		r.saw("-a")
	})
}

func TestRunStopsTheTreeInOrderWhenItsContextEnds(t *testing.T) {
	bubble(t, func(r *rig) {
		ctx, cancel := context.WithTimeout(r.ctx, time.Hour)
		defer cancel()
		must(r, sup.Run(ctx, lenient(sup.OneForOne, r.worker("a"), r.scripted("b", script{stopping: time.Second}))))
		r.saw("+a +b -b -a")
	})
}

func stuckSetup(ctx context.Context) (sup.Func, error) { return nil, idle(ctx) }

func TestTheEndOfTheContextInterruptsAStart(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := sup.Spec{Children: []sup.Child{r.worker("b"), {ID: "stuck", Start: sup.Setup(stuckSetup)}}}
		spec := lenient(sup.OneForOne, r.worker("a"), sup.Child{ID: "inner", Start: inner}, r.worker("c"))
		ctx, cancel := context.WithTimeout(r.ctx, time.Second)
		defer cancel()
		wantError(r, errorOf(sup.Start(ctx, spec)), context.DeadlineExceeded)
		r.saw("+a +b -b -a")
	})
}

func TestAStopInterruptsTheSetupOfARestart(t *testing.T) {
	bubble(t, func(r *rig) {
		setup := r.setup("a", new(script))
		inner := lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Setup(func(ctx context.Context) (sup.Func, error) { return setup(ctx) })})
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner}))
		setup = stuckSetup
		r.exit("a", errBoom)
		must(r, r.root.Stop(r.ctx, nil))
		want(r, "start errors", len(r.reported(sup.EventStartFailed)), 0)
	})
}

func TestASubtreeThatWasHurriedRestartsAsUsualUntilItsOwnStop(t *testing.T) {
	bubble(t, func(r *rig) {
		delayed := sup.Backoff{Start: r.setup("a", &script{starting: time.Second}), Min: time.Second}
		inner := lenient(sup.OneForOne, sup.Child{ID: "a", Start: delayed})
		r.start(lenient(sup.OneForAll, sup.Child{ID: "inner", Start: inner}, r.scripted("b", script{stopping: 4 * time.Second})))
		r.exit("b", errBoom)
		go func() { _ = r.root.Stop(r.ctx, nil) }()
		r.exit("a", errBoom)
		must(r, r.root.Wait(r.ctx))
		r.saw("-a +a +b +a -b -a")
	})
}

func TestChildrenSeeTheValuesOfTheContextButNotItsEnd(t *testing.T) {
	type key struct{}
	bubble(t, func(r *rig) {
		ctx, cancel := context.WithCancel(context.WithValue(r.ctx, key{}, "value"))
		root, err := sup.Start(ctx, lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Func(func(ctx context.Context) error {
			r.note(fmt.Sprint(ctx.Value(key{})))
			defer r.note("ended")
			return idle(ctx)
		})}))
		must(r, err)
		r.root = root
		cancel()
		r.saw("value")
	})
}

func TestAChildThatCallsItsStoppingParentIsKilled(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, sup.Child{ID: "a", Start: sup.Func(func(ctx context.Context) error {
			<-ctx.Done()
			return errorOf(sup.Parent(ctx).CountChildren(sup.Grace(ctx)))
		})}))
		want(r, "time", timed(func() { wantError(r, r.root.Stop(r.ctx, nil), sup.ErrKilled) }), 5*time.Second)
		synctest.Wait()
	})
}

func TestMockClock(t *testing.T) {
	bubble(t, func(r *rig) {
		mock := clock.NewMock()
		r.start(sup.Spec{Period: time.Hour, Children: []sup.Child{
			r.worker("a"), r.scripted("b", script{stopping: 1000 * time.Hour}).With(sup.Child{Shutdown: sup.Within(time.Hour)}),
		}}, sup.WithClock(mock))
		r.exit("a", errBoom)
		mock.Add(time.Hour + 1)
		r.exit("a", errBoom)
		r.saw("+a +a")
		r.exit("a", errBoom)
		mock.Add(time.Hour - 1)
		r.saw("")
		mock.Add(1)
		r.saw("xb")
		wantError(r, r.root.Wait(r.ctx), errBoom)
	})
}

// Grace(ctx) should keep the values of ctx, as it does outside a child.
func TestGraceKeepsTheValuesOfItsArgument(t *testing.T) {
	type traceKey struct{}
	get := func(ctx context.Context) any {
		return sup.Grace(context.WithValue(ctx, traceKey{}, "span")).Value(traceKey{})
	}
	var inside any
	root, _ := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{{ID: "w", Start: sup.Func(func(ctx context.Context) error {
		<-ctx.Done()
		inside = get(ctx)
		return nil
	})}}})
	must(t, root.Stop(t.Context(), nil))
	if outside := get(t.Context()); inside != outside {
		t.Errorf("outside a child the value is %v, and inside it is %v", outside, inside)
	}
}

// The manual says that a waiting stop cancels the context of an Init, at any depth.
func TestAStopCancelsTheInitOfAReload(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first := true
		root, _ := sup.Start(t.Context(), sup.Spec{Init: func(ctx context.Context) (sup.Spec, error) {
			if first {
				first = false
				return sup.Spec{}, nil
			}
			<-ctx.Done() // the configuration server does not answer
			return sup.Spec{}, ctx.Err()
		}}, sup.WithLogger(nil))
		defer root.Kill()
		go func() { _ = root.Reload(t.Context()) }()
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		if err := root.Stop(ctx, sup.ErrShutdown); err != nil {
			t.Errorf("Stop, after an hour: %v", err)
		}
	})
}

// net/http returns the cause of a cancelled context. A set-up cut short in a request has not failed.
func TestASetupInterruptedInAnHTTPRequestIsNoFailure(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { cancel(); <-r.Context().Done() }))
	defer server.Close()
	fetch := sup.Setup(func(ctx context.Context) (sup.Func, error) {
		request, _ := http.NewRequestWithContext(ctx, "GET", server.URL, nil)
		_, err := server.Client().Do(request)
		return nil, err
	})
	_ = sup.Run(ctx, sup.Spec{Children: []sup.Child{{ID: "config", Start: fetch}}}, sup.WithLogger(nil), sup.WithEvents(func(e sup.Event) {
		if e.Level() >= slog.LevelError {
			t.Errorf("%v: %v", e.Kind, e.Err)
		}
	}))
}
