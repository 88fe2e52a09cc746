package sup_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/supsim/supsim/sup"
)

func TestCallsByID(t *testing.T) {
	for _, others := range []int{0, 20} { // a long roster is indexed
		bubble(t, func(r *rig) {
			spec := lenient(sup.OneForOne)
			for i := range others {
				spec.Children = append(spec.Children, r.worker(strconv.Itoa(i)))
			}
			r.start(spec)
			s, ctx := r.root, r.ctx
			first, err := s.StartChild(ctx, r.scripted("a", script{starts: []error{nil, errBoom}}))
			must(r, err)
			holder, err := s.StartChild(ctx, r.worker("a"))
			wantError(r, err, sup.ErrAlreadyStarted)
			want(r, "holder", holder.Process, first.Process)
			wantError(r, s.DeleteChild(ctx, "a"), sup.ErrRunning)
			wantError(r, errorOf(s.RestartChild(ctx, "a")), sup.ErrRunning)
			must(r, s.TerminateChild(ctx, "a"))
			r.counts(sup.Counts{Specs: others + 1, Active: others, Workers: others + 1})
			wantError(r, errorOf(s.StartChild(ctx, r.worker("a"))), sup.ErrAlreadyPresent)
			wantError(r, errorOf(s.RestartChild(ctx, "a")), errBoom)
			must(r, errorOf(s.RestartChild(ctx, "a")))
			must(r, s.TerminateChild(ctx, "a"))
			must(r, s.DeleteChild(ctx, "a"))
			wantError(r, s.TerminateChild(ctx, "a"), sup.ErrNotFound)
			wantError(r, errorOf(s.ChildSpec(ctx, "a")), sup.ErrNotFound)
			wantError(r, errorOf(s.StartChild(ctx, sup.Child{ID: "b"})), sup.ErrInvalidSpec)
			want(r, "refused", strings.Contains(fmt.Sprint(errorOf(sup.PoolOf[int](s).StartChild(ctx, 1))), "not a pool"), true)
			r.saw("+a -a !a +a -a")
		})
	}
}

func TestACallComesBetweenRetries(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.scripted("a", script{starting: time.Second, starts: []error{nil, errBoom, errBoom, errBoom}})))
		r.exit("a", errBoom)
		r.has("a=restarting")
		synctest.Wait()
		wantError(r, r.root.DeleteChild(r.ctx, "a"), sup.ErrRestarting)
		synctest.Wait()
		must(r, r.root.TerminateChild(r.ctx, "a"))
		r.has("a=undefined")
		r.saw("!a !a !a")
	})
}

func TestACallEndsWithItsContext(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Spec{})
		ctx, cancel := context.WithTimeout(r.ctx, time.Second)
		defer cancel()
		wantError(r, errorOf(r.root.StartChild(ctx, r.scripted("a", script{starting: time.Minute}))), context.DeadlineExceeded)
		wantError(r, errorOf(r.root.StartChild(ctx, r.worker("b"))), context.DeadlineExceeded)
		r.has("a=running")
	})
}

func TestTheZeroSupervisorIsNotRunning(t *testing.T) {
	s := sup.Lookup(t.Context(), "nobody")
	want(t, "parent", sup.Parent(t.Context()), s)
	s.Kill()
	for _, err := range []error{s.Reload(t.Context()), s.Stop(t.Context(), nil), s.Wait(t.Context()), errorOf(s.CountChildren(t.Context()))} {
		wantError(t, err, sup.ErrNotRunning)
	}
}

func TestQueriesTellTypesDefaultsAndModules(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne,
			sup.Child{ID: "a", Start: sup.Backoff{Start: sup.Func(idle)}, Restart: sup.Temporary},
			sup.Child{ID: "b", Start: &sup.Spec{Name: "b"}},
			sup.Child{ID: "c", Start: sup.Func(idle), Modules: []string{"mine"}},
		))
		list, err := r.root.WhichChildren(r.ctx)
		must(r, err)
		for i, line := range []string{
			"worker temporary 5s [github.com/supsim/supsim/sup_test.idle]",
			"supervisor permanent infinity [*sup.Spec]",
			"worker permanent 5s [mine]",
		} {
			spec, err := r.root.ChildSpec(r.ctx, list[i].ID)
			must(r, err)
			want(r, spec.ID, fmt.Sprint(list[i].Type, spec.Restart, spec.Shutdown, list[i].Modules), line)
		}
		want(r, "a worker's handle", list[0].Supervisor(), sup.Supervisor{})
		want(r, "a supervisor's handle", list[1].Supervisor(), r.root.Lookup("b"))
		r.counts(sup.Counts{Specs: 3, Active: 3, Supervisors: 1, Workers: 2})
	})
}

func TestPoolCalls(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := r.startPool(sup.Spec{MaxChildren: 2}, map[string]*script{"shy": {starts: []error{sup.ErrIgnore}}})
		shy, err := pool.StartChild(r.ctx, "shy")
		must(r, err)
		want(r, "state", shy.State, sup.Undefined)
		wantError(r, errorOf(sup.PoolOf[int](r.root).StartChild(r.ctx, 1)), sup.ErrStartFailed)
		children := r.fill(pool, "a", "b")
		wantError(r, errorOf(pool.StartChild(r.ctx, "c")), sup.ErrMaxChildren)
		must(r, errorOf(pool.ChildSpec(r.ctx, children[0])))
		must(r, pool.TerminateChild(r.ctx, children[0]))
		must(r, pool.TerminateChild(r.ctx, children[0]))
		r.saw("-a")
		wantError(r, pool.TerminateChild(r.ctx, r.root.Process), sup.ErrNotFound)
		wantError(r, pool.DeleteChild(r.ctx, "b"), sup.ErrPool)
		wantError(r, errorOf(r.root.StartChild(r.ctx, r.worker("d"))), sup.ErrPool)
		r.fill(pool, "c")
	})
}

func TestAPoolStopsItsChildrenAtOnce(t *testing.T) {
	bubble(t, func(r *rig) {
		slow := &script{stopping: 3 * time.Second}
		r.fill(r.startPool(sup.Spec{}, map[string]*script{"a": slow, "b": slow, "c": slow}), "a", "b", "c")
		want(r, "time", timed(func() { must(r, r.root.Stop(r.ctx, nil)) }), 3*time.Second)
	})
}

func TestAPoolOfSubtrees(t *testing.T) {
	bubble(t, func(r *rig) {
		template := sup.From(func(id string) sup.Spec { return sup.Spec{Children: r.workers(id)} })
		r.start(lenient(sup.SimpleOneForOne, sup.Child{Start: template}))
		must(r, errorOf(sup.PoolOf[string](r.root).StartChild(r.ctx, "a")))
		r.saw("+a")
		r.counts(sup.Counts{Specs: 1, Active: 1, Supervisors: 1})
	})
}

func TestOnlyAChildThatMayRestartHasItsArgumentKept(t *testing.T) {
	type big [1 << 10]byte
	pool := func(restart sup.Restart) sup.Spec {
		start := sup.From(func(*big) sup.Func { return idle })
		return lenient(sup.SimpleOneForOne, sup.Child{Start: start, Restart: restart})
	}
	for restart, kept := range map[sup.Restart]bool{sup.Temporary: false, sup.Transient: true} {
		bubble(t, func(r *rig) {
			r.start(lenient(sup.OneForOne, sup.Child{ID: "pool", Start: pool(restart)}))
			list, err := r.root.WhichChildren(r.ctx)
			must(r, err)
			arg, captured := new(big), new(big)
			weakArg, weakCaptured := weak.Make(arg), weak.Make(captured)
			must(r, errorOf(sup.PoolOf[*big](list[0].Supervisor()).StartChild(r.ctx, arg)))
			must(r, errorOf(r.root.StartChild(r.ctx, sup.Child{ID: "a", Restart: restart, Start: sup.Setup(
				func(context.Context) (sup.Func, error) { captured[0]++; return idle, nil },
			)})))
			synctest.Wait()
			runtime.GC()
			want(r, "a pool keeps the argument", weakArg.Value() != nil, kept)
			want(r, "a supervisor keeps the closure", weakCaptured.Value() != nil, kept)
		})
	}
}

func TestNamesAreSharedThroughARegistry(t *testing.T) {
	bubble(t, func(r *rig) {
		var names sup.Names
		spec := sup.Spec{Name: "app"}
		r.start(spec, sup.WithRegistry(&names))
		_, err := sup.Start(r.ctx, spec, sup.WithRegistry(&names))
		wantError(r, err, sup.ErrAlreadyStarted)
		var taken *sup.NameError
		if !errors.As(err, &taken) || taken.Holder != r.root {
			r.Errorf("got %v, want an error that leads to the holder", err)
		}
		apart, err := sup.Start(r.ctx, spec)
		must(r, err)
		must(r, apart.Stop(r.ctx, nil))
		want(r, "holder", names.Lookup("app"), r.root)
		r.root.Kill()
		want(r, "holder after a kill", names.Lookup("app"), sup.Supervisor{})
	})
}

func TestReload(t *testing.T) {
	bubble(t, func(r *rig) {
		next, failure := lenient(sup.OneForOne, r.workers("a", "b", "c")...), func() error { return nil }
		r.start(sup.Spec{Init: func(context.Context) (sup.Spec, error) { return next, failure() }})
		next = lenient(sup.RestForOne, r.worker("c"), r.worker("new"), restarted(sup.Temporary, r.worker("a")))
		must(r, r.root.Reload(r.ctx))
		r.saw("")
		r.has("c=running new=undefined a=running b=running")

		for _, next = range []sup.Spec{{Period: -1}, lenient(sup.SimpleOneForOne, r.worker("a"))} {
			wantError(r, r.root.Reload(r.ctx), sup.ErrInvalidSpec)
		}
		failure = func() error { panic("no config") }
		wantError(r, r.root.Reload(r.ctx), sup.ErrStartFailed)
		failure = func() error { return sup.ErrIgnore }
		must(r, r.root.Reload(r.ctx))

		r.exit("c", errBoom)
		r.saw("-b -a +c +new +b")
	})
}

func TestWhichChildGivesTheEntryOfWhichChildren(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.workers("a", "b")...))
		must(r, r.root.TerminateChild(r.ctx, "b"))
		list, err := r.root.WhichChildren(r.ctx)
		must(r, err)
		for _, listed := range list {
			got, err := r.root.WhichChild(r.ctx, listed.ID)
			must(r, err)
			want(r, listed.ID, reflect.DeepEqual(got, listed), true)
		}
		wantError(r, errorOf(r.root.WhichChild(r.ctx, "c")), sup.ErrNotFound)
		want(r, "refused", strings.Contains(fmt.Sprint(errorOf(sup.PoolOf[int](r.root).WhichChild(r.ctx, list[0].Process))), "not a pool"), true)
	})
}

func TestAPoolsWhichChildTakesAProcess(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := r.startPool(sup.Spec{}, nil)
		children := r.fill(pool, "a", "b")
		must(r, pool.TerminateChild(r.ctx, children[1]))
		got, err := pool.WhichChild(r.ctx, children[0])
		must(r, err)
		want(r, "process", got.Process, children[0])
		for _, unlisted := range []sup.Process{children[1], r.root.Process, nil} {
			wantError(r, errorOf(pool.WhichChild(r.ctx, unlisted)), sup.ErrNotFound)
		}
		wantError(r, errorOf(r.root.WhichChild(r.ctx, "")), sup.ErrPool)
	})
}

func TestAChildThatIsDownHasNoProcess(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.worker("a")))
		must(r, r.root.TerminateChild(r.ctx, "a"))
		child, err := r.root.WhichChild(r.ctx, "a")
		must(r, err)
		want(r, "process", child.Process, nil)
	})
}
