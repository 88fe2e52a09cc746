package inproc_test

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
)

// library is a Library made of its Supervise.
type library func(context.Context, *inproc.Process) error

func (library) Info() impl.Info {
	info := tiny{}.Info()
	info.Dialect.Features |= model.HasCall(model.CountChildren) | model.HasKill |
		model.HasIntensity | model.HasSlowStart | model.HasStartFailure | model.HasRaces | model.HasShutdownTimeout
	return info
}

func (l library) Supervise(ctx context.Context, p *inproc.Process) error { return l(ctx, p) }

func serving(serve func(context.Context, inproc.Request) model.Reply) library {
	return func(ctx context.Context, p *inproc.Process) error {
		p.OnCall(serve)
		return tiny{}.Supervise(ctx, p)
	}
}

// startOnly starts the one child, and returns when that has ended.
func startOnly(ctx context.Context, p *inproc.Process) *inproc.Child {
	_, children, _ := p.Init()
	_ = children[0].Run(ctx, p.Ready)
	return children[0]
}

var (
	crash = faults.Step{Do: faults.DoExit, Path: "root/a", Reason: "boom"}
	count = faults.Step{Do: faults.DoCountChildren, Path: "root"}
	kill  = faults.Step{Do: faults.DoKill, Path: "root/a"}
)

func planOf(step faults.Step) faults.Plan {
	return faults.Plan{Tree: faults.Supervisor("root", faults.Worker("a")), Steps: []faults.Step{step}, MaxStarts: 50}
}

func onBothClocks(t *testing.T, l inproc.Library, test func(*testing.T, impl.Player)) {
	t.Run("synctest", func(t *testing.T) { test(t, inproc.InSynctest(t, l).NewPlayer()) })
	t.Run("real", func(t *testing.T) { test(t, inproc.OnRealClock(l).NewPlayer()) })
}

func TestAFaultyLibraryCostsOnlyItsScenario(t *testing.T) {
	var cases sync.WaitGroup // they mostly sleep, so more run at once than t.Parallel would allow
	defer cases.Wait()
	for name, c := range map[string]struct {
		library library
		step    faults.Step
		ending  model.Ending
	}{
		"never restarts": {func(ctx context.Context, p *inproc.Process) error {
			startOnly(ctx, p)
			<-ctx.Done()
			return nil
		}, crash, model.Finished},
		"hangs in its start": {func(_ context.Context, p *inproc.Process) error {
			_, _, _ = p.Init()
			select {}
		}, crash, model.Stuck},
		"hangs in its stop": {func(_ context.Context, p *inproc.Process) error {
			return tiny{}.Supervise(context.Background(), p)
		}, crash, model.Stuck},
		"panics": {func(ctx context.Context, p *inproc.Process) error {
			startOnly(ctx, p)
			panic("oops")
		}, crash, model.Finished},
		"restarts forever": {func(ctx context.Context, p *inproc.Process) error {
			child := startOnly(ctx, p)
			stopped, stop := context.WithCancel(ctx)
			stop()
			for {
				_ = child.Run(stopped, nil)
			}
		}, crash, model.CutOff},
		"panics in its caller": {serving(func(context.Context, inproc.Request) model.Reply { panic("oops") }), count, model.Finished},
		"never answers":        {serving(func(context.Context, inproc.Request) model.Reply { select {} }), count, model.Stuck},
		"says noproc while it lives": {serving(func(context.Context, inproc.Request) model.Reply {
			return model.Reply{Status: model.ReplyNoProc}
		}), count, model.Finished},
	} {
		test := func(t *testing.T) {
			onBothClocks(t, c.library, func(t *testing.T, player impl.Player) {
				trace, err := player.Play(t.Context(), planOf(c.step), nil)
				if err != nil {
					t.Fatal(err)
				}
				verdict, ending := model.Check(trace), trace.Events[len(trace.Events)-1].Ending
				if verdict.Outcome != model.Violates && !verdict.Late || ending != c.ending {
					t.Errorf("got %v and %v, want a violation and %v:\n%s",
						verdict.Outcome, ending, c.ending, strings.Join(trace.Describe(), "\n"))
				}
			})
		}
		cases.Go(func() { t.Run(name, test) })
	}
}

func TestAClaimedFeatureWithoutItsHookIsAnError(t *testing.T) {
	for hook, step := range map[string]faults.Step{"OnCall": count, "OnKill": kill} {
		onBothClocks(t, library(tiny{}.Supervise), func(t *testing.T, player impl.Player) {
			if _, err := player.Play(t.Context(), planOf(step), nil); err == nil || !strings.Contains(err.Error(), hook) {
				t.Errorf("got %v, want an error that names %s", err, hook)
			}
		})
	}
}

func TestAMutexDeadlockInABubbleIsAnError(t *testing.T) {
	var mu sync.Mutex
	mu.Lock()
	released := make(chan struct{})
	deadlocks := library(func(context.Context, *inproc.Process) error {
		mu.Lock()
		defer mu.Unlock()
		close(released)
		return nil
	})
	_, err := inproc.ImpatientPlayer(t, deadlocks, 100*time.Millisecond).Play(t.Context(), planOf(crash), nil)
	if err == nil || !strings.Contains(err.Error(), "mutex") {
		t.Errorf("got %v, want an error that suggests a mutex", err)
	}
	mu.Unlock()
	<-released
}

func TestCancellingEndsARealWait(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	plan := planOf(faults.Step{Do: faults.DoWait, For: time.Hour})
	if _, err := inproc.OnRealClock(tiny{}).NewPlayer().Play(ctx, plan, nil); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestAHangUnderInfinityIsStuckAndConforms(t *testing.T) {
	plan := planOf(crash)
	worker := plan.Tree.Children[0]
	worker.Shutdown, worker.OnShutdown = model.Infinity, []faults.Stop{{Hang: true}}
	onBothClocks(t, suplib.New(), func(t *testing.T, player impl.Player) {
		trace, err := player.Play(t.Context(), plan, nil)
		if err != nil {
			t.Fatal(err)
		}
		verdict, ending := model.Check(trace), trace.Events[len(trace.Events)-1].Ending
		if verdict.Outcome != model.Conforms && !verdict.Late || ending != model.Stuck {
			t.Errorf("got %+v and %v", verdict, ending)
		}
	})
}
