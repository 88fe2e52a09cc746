package sup_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

func TestWithTakesTheFieldsThatAreSet(t *testing.T) {
	full := sup.Child{
		ID: "a", Start: sup.Spec{Name: "n"}, Shutdown: sup.BrutalKill, Restart: sup.Transient, Type: sup.TypeWorker,
		Significant: true, Exclusive: true, StartTimeout: time.Second, Modules: []string{"m"},
	}
	want(t, "over nothing", fmt.Sprint(sup.Child{}.With(full)), fmt.Sprint(full))
	want(t, "with nothing", fmt.Sprint(full.With(sup.Child{})), fmt.Sprint(full))
}

func TestTheDefaultsOfABackoffFitWhatIsGiven(t *testing.T) {
	for given, filled := range map[sup.Backoff]string{
		{}:                      "100ms 30s 2",
		{Min: time.Minute}:      "1m0s 1m0s 2",
		{Max: time.Millisecond}: "1ms 1ms 2",
		{Factor: 1, Jitter: 1}:  "100ms 30s 1",
	} {
		b := given.WithDefaults()
		want(t, "defaults", fmt.Sprint(b.Min, b.Max, b.Factor), filled)
		given.Start = sup.Func(idle)
		must(t, sup.CheckChildren(sup.Child{ID: "a", Start: given}))
	}
}

func TestASpecsDefaultsAreOTPs(t *testing.T) {
	filled := sup.Spec{}.WithDefaults()
	want(t, "intensity", filled.Intensity, sup.Restarts(1))
	want(t, "period", filled.Period, 5*time.Second)
}

func TestAChildsTypeFollowsItsTemplateUnlessItIsGiven(t *testing.T) {
	for _, start := range []sup.Starter{sup.From(func(int) sup.Spec { return sup.Spec{} }), sup.From(func(int) *sup.Spec { return nil })} {
		want(t, "type", sup.Child{Start: start}.WithDefaults().Type, sup.TypeSupervisor)
	}
	bubble(t, func(r *rig) {
		r.start(lenient(sup.SimpleOneForOne, sup.Child{Start: sup.From(func(int) sup.Starter { return sup.Spec{} }), Type: sup.TypeWorker}))
		child, err := sup.PoolOf[int](r.root).StartChild(r.ctx, 1)
		must(r, err)
		want(r, "type", child.Type, sup.TypeWorker)
	})
}

func TestCheckSeesIntoWrappedSpecsButCallsNoInit(t *testing.T) {
	bad := sup.Spec{Period: -1}
	for _, start := range []sup.Starter{bad, &bad, sup.Backoff{Start: bad}} {
		wantError(t, sup.CheckChildren(sup.Child{ID: "a", Start: start}), sup.ErrInvalidSpec)
	}
	wantError(t, sup.CheckChildren(sup.Child{Start: sup.Func(idle)}), sup.ErrInvalidSpec)
	bad.Init = func(context.Context) (sup.Spec, error) { return sup.Spec{}, nil }
	must(t, bad.Check())
}

func TestAPoolRefusesWhatItsTemplateCannotBuild(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{Start: sup.From(func(f sup.Func) sup.Func { return f })}}})
		for says, arg := range map[string]any{"take a sup.Func, not a int": 1, "it has no Start": nil} {
			err := errorOf(sup.PoolOf[any](r.root).StartChild(r.ctx, arg))
			want(r, fmt.Sprint(err, " says ", says), strings.Contains(fmt.Sprint(err), says), true)
		}
	})
}

func idleWith(ctx context.Context, _ int) error { return idle(ctx) }

func TestModulesNameTheChildsCode(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne,
			sup.Child{ID: "wrapped", Start: sup.Backoff{Start: sup.Func(idle)}, Restart: sup.Temporary},
			sup.Child{ID: "given", Start: sup.Func(idle), Modules: []string{"m"}},
			sup.Child{ID: "pool", Start: sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{ID: "job", Start: sup.FuncOf(idleWith)}}}}))
		list, err := r.root.WhichChildren(r.ctx)
		must(r, err)
		pool := sup.PoolOf[int](list[2].Supervisor())
		must(r, errorOf(pool.StartChild(r.ctx, 1)))
		must(r, errorOf(pool.StartChild(r.ctx, 2)))
		jobs, err := pool.WhichChildren(r.ctx)
		must(r, err)
		template, err := pool.Supervisor.ChildSpec(r.ctx, "job")
		must(r, err)
		kept, err := r.root.ChildSpec(r.ctx, "wrapped")
		must(r, err)
		got := fmt.Sprint(list[0].Modules, list[1].Modules, list[2].Modules, jobs[0].Modules, jobs[1].Modules, template.Modules, kept.Modules)
		want(r, "modules", strings.ReplaceAll(got, "github.com/supsim/supsim/sup_test.", ""), "[idle] [m] [sup.Spec] [idleWith] [idleWith] [idleWith] [idle]")
		want(r, "a worker's handle", list[0].Supervisor(), sup.Supervisor{})
		wantError(r, errorOf(r.root.StartChild(r.ctx, kept.With(sup.Child{ID: "again"}))), sup.ErrStartFailed)
	})
}

func TestAReloadIsRefusedIfThePoolCannotTakeItOn(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := func(restart sup.Restart) sup.Spec {
			return sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{Start: sup.FuncOf(idleWith), Restart: restart}}}
		}
		next := func() sup.Spec { return pool(sup.Temporary) }
		r.start(sup.Spec{Init: func(context.Context) (sup.Spec, error) { return next(), nil }})
		must(r, r.root.Reload(r.ctx))
		next = func() sup.Spec { return pool(sup.Permanent) }
		wantError(r, r.root.Reload(r.ctx), sup.ErrInvalidSpec)
		next = func() sup.Spec { return sup.Spec{} }
		wantError(r, r.root.Reload(r.ctx), sup.ErrInvalidSpec)
		next = func() sup.Spec { panic("no config") }
		want(r, "error", fmt.Sprint(r.root.Reload(r.ctx)), "start failed: panic: no config")
		must(r, r.root.Stop(r.ctx, nil))
		r.start(sup.Spec{})
		must(r, r.root.Reload(r.ctx))
	})
}

func TestAReloadReachesThePoolsSubtrees(t *testing.T) {
	bubble(t, func(r *rig) {
		template := sup.Child{Start: sup.From(func(int) sup.Starter { return sup.Spec{} })}
		r.start(sup.Spec{Init: func(context.Context) (sup.Spec, error) {
			return sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{template}}, nil
		}})
		pool := sup.PoolOf[int](r.root)
		child, err := pool.StartChild(r.ctx, 1)
		must(r, err)
		template.Shutdown = sup.BrutalKill
		must(r, pool.Reload(r.ctx))
		spec, err := pool.ChildSpec(r.ctx, child.Process)
		must(r, err)
		want(r, "spec", fmt.Sprint(spec.Type, spec.Shutdown), "supervisor brutal_kill")
		wantError(r, pool.TerminateChild(r.ctx, nil), sup.ErrNotFound)
		must(r, pool.TerminateInstance(r.ctx, child.Instance))
		wantError(r, errorOf(pool.WhichInstance(r.ctx, child.Instance)), sup.ErrNotFound)
	})
}

// silent ends without saying that it has started.
type silent struct{}

func (silent) Exec(driver.Self, driver.Start) error { return nil }

func TestAChildThatEndsBeforeItsAckHasFailedToStart(t *testing.T) {
	err := sup.Run(t.Context(), lenient(sup.OneForOne, sup.Child{ID: "a", Start: silent{}}))
	want(t, "error", fmt.Sprint(err), `child "a" failed to start: it ended before it had started`)
}

func TestASetupWithNothingToRunHasFinished(t *testing.T) {
	bubble(t, func(r *rig) {
		once := sup.Setup(func(context.Context) (sup.Func, error) { return nil, nil })
		r.start(lenient(sup.OneForOne, sup.Child{ID: "a", Start: once, Restart: sup.Transient}))
		r.has("a=undefined")
	})
}

// fullRegistry has room for no name.
type fullRegistry struct{ sup.Names }

func (*fullRegistry) Register(string, sup.Supervisor) (sup.Supervisor, bool) {
	return sup.Supervisor{}, false
}

func TestARegistryMayRefuseANameThatNobodyHolds(t *testing.T) {
	wantError(t, sup.Run(t.Context(), sup.Spec{Name: "n"}, sup.WithRegistry(new(fullRegistry))), sup.ErrAlreadyStarted)
}

// lateNames frees a name only when it is asked to a second time, like a registry that has not yet heard of an exit.
type lateNames struct {
	sup.Names
	asked int
}

func (n *lateNames) Unregister(name string, s sup.Supervisor) {
	if n.asked++; n.asked > 1 {
		n.Names.Unregister(name, s)
	}
}

func TestTheNameOfASupervisorThatHasEndedCanBeTaken(t *testing.T) {
	bubble(t, func(r *rig) {
		names := new(lateNames)
		r.start(sup.Spec{Name: "n"}, sup.WithRegistry(names))
		first := r.root
		must(r, first.Stop(r.ctx, nil))
		r.start(sup.Spec{Name: "n"}, sup.WithRegistry(names))
		names.Unregister("n", first)
		want(r, "holder", names.Lookup("n"), r.root)
	})
}

// startProbe notes what its supervisor tells the runtime of each start.
type startProbe struct {
	sup.Starter
	r *rig
}

func (p startProbe) Exec(self driver.Self, start driver.Start) error {
	p.r.note(fmt.Sprint(start.Again))
	return p.Starter.Exec(self, start)
}

func TestARuntimeIsToldWhichStartsFollowAFailure(t *testing.T) {
	bubble(t, func(r *rig) {
		a := sup.Child{ID: "a", Start: startProbe{sup.Backoff{Start: r.worker("a").Start}, r}}
		r.start(lenient(sup.OneForAll, a, r.worker("b")))
		r.exit("a", errBoom)
		time.Sleep(time.Second)
		r.saw("-b true +a +b")
		r.exit("b", errBoom)
		r.saw("-a false +a +b")
		r.exit("a", errBoom)
		must(r, r.root.TerminateChild(r.ctx, "a"))
		must(r, errorOf(r.root.RestartChild(r.ctx, "a")))
		r.saw("-b false +a")
	})
}

func TestABackoffThatATemplateNoLongerBuildsIsForgotten(t *testing.T) {
	bubble(t, func(r *rig) {
		starts := 0
		r.start(lenient(sup.SimpleOneForOne, sup.Child{Start: sup.From(func(string) sup.Starter {
			if starts++; starts == 1 {
				return r.delayed("a", steady(time.Second), script{}).Start
			}
			return r.worker("a").Start
		})}))
		r.fill(sup.PoolOf[string](r.root), "a")
		r.exit("a", errBoom)
		r.exit("a", errBoom)
		r.saw("+a +a")
	})
}
