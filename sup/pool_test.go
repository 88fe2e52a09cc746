package sup_test

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/supsim/supsim/sup"
)

// A Spec is a supervisor, wrapped or not, and gets the time that its own children need to stop.
func TestAPoolOfWrappedSubtreesWaitsForThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var drained atomic.Bool
		worker := sup.Func(func(ctx context.Context) error {
			<-ctx.Done()
			select {
			case <-time.After(10 * time.Second):
				drained.Store(true)
			case <-sup.Grace(ctx).Done():
			}
			return nil
		})
		tenant := sup.From(func(string) sup.Backoff {
			return sup.Backoff{Start: sup.Spec{Children: []sup.Child{{ID: "w", Start: worker, Shutdown: sup.Within(time.Minute)}}}}
		})
		root, _ := sup.Start(t.Context(), sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{Start: tenant}}}, sup.WithLogger(nil))
		info, _ := sup.PoolOf[string](root).StartChild(t.Context(), "a")
		began := time.Now()
		must(t, root.Stop(t.Context(), nil))
		if !drained.Load() {
			t.Errorf("the subtree is typed %v, and its worker was killed after %v of its minute", info.Type, time.Since(began))
		}
	})
}

func TestAPoolsChildKeepsItsIDThroughRestarts(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := r.startPool(sup.Spec{}, nil)
		r.fill(pool, "a")
		first, err := pool.StartChild(r.ctx, "b")
		must(r, err)
		r.exit("b", errBoom)
		want(r, "the event's id", r.reported(sup.EventTerminated)[0].Instance, first.Instance)
		second, err := pool.WhichInstance(r.ctx, first.Instance)
		must(r, err)
		want(r, "a new process", second.Process != first.Process, true)
		must(r, pool.TerminateInstance(r.ctx, first.Instance))
		r.saw("+b +b -b")
		wantError(r, pool.TerminateInstance(r.ctx, first.Instance), sup.ErrNotFound)
	})
}

func TestAPoolOfSeveralKindsGivesEachItsOwnDefaults(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.SimpleOneForOne, sup.Child{Start: sup.From(func(id string) sup.Starter {
			slow := r.scripted(id, script{stopping: time.Minute}).With(sup.Child{Shutdown: sup.Infinity})
			if id == "nested" {
				return lenient(sup.OneForOne, slow)
			}
			return slow.Start
		})}))
		r.fill(sup.PoolOf[string](r.root), "nested", "plain")
		r.counts(sup.Counts{Specs: 1, Active: 2, Supervisors: 1, Workers: 1})
		wantError(r, r.root.Stop(r.ctx, nil), sup.ErrKilled)
		r.saw("xplain -nested")
	})
}

func TestAPoolFindsItsChildrenByIDAsTheyComeAndGo(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := r.startPool(sup.Spec{}, nil)
		for _, id := range []string{"a", "b"} {
			child, err := pool.StartChild(r.ctx, id)
			must(r, err)
			must(r, pool.TerminateInstance(r.ctx, child.Instance))
			wantError(r, pool.TerminateInstance(r.ctx, child.Instance), sup.ErrNotFound)
		}
	})
}

func TestTheProcessOfAChildThatHasLeftDoesNotKeepItsArgument(t *testing.T) {
	type big [1 << 10]byte
	bubble(t, func(r *rig) {
		r.start(lenient(sup.SimpleOneForOne, sup.Child{Start: sup.From(func(*big) sup.Func { return idle })}))
		arg := new(big)
		weakArg := weak.Make(arg)
		child, err := sup.PoolOf[*big](r.root).StartChild(r.ctx, arg)
		must(r, err)
		must(r, sup.PoolOf[*big](r.root).TerminateChild(r.ctx, child.Process))
		synctest.Wait()
		runtime.GC()
		want(r, "kept", weakArg.Value() != nil, false)
		runtime.KeepAlive(child)
	})
}

func TestAPoolFindsARestartingChildByItsIDButNotByItsLastProcess(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.SimpleOneForOne, r.delayed("a", steady(time.Hour), script{})))
		pool := sup.PoolOf[int](r.root)
		child, err := pool.StartChild(r.ctx, 1)
		must(r, err)
		r.exit("a", errBoom)
		found, err := pool.WhichInstance(r.ctx, child.Instance)
		must(r, err)
		want(r, "state", found.State, sup.Restarting)
		wantError(r, errorOf(pool.WhichChild(r.ctx, child.Process)), sup.ErrNotFound)
		r.counts(sup.Counts{Specs: 1, Workers: 1})
	})
}

func TestAPoolLeavesTheChildOfAnotherAlone(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := func(name string) sup.Child {
			return sup.Child{ID: name, Start: sup.Spec{Name: name, Strategy: sup.SimpleOneForOne, Children: r.workers("w")}}
		}
		r.start(lenient(sup.OneForOne, pool("a"), pool("b")))
		child := r.fill(sup.PoolOf[string](r.root.Lookup("a")), "w")[0]
		other := sup.PoolOf[string](r.root.Lookup("b"))
		wantError(r, other.TerminateChild(r.ctx, child), sup.ErrNotFound)
		wantError(r, errorOf(other.ChildSpec(r.ctx, child)), sup.ErrNotFound)
		r.saw("")
	})
}

func TestTheReportOfAPoolsSeveralKillsNamesNoChild(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := r.startPool(sup.Spec{}, map[string]*script{"a": {stopping: time.Hour}, "b": {stopping: time.Hour}})
		r.fill(pool, "a", "b")
		wantError(r, pool.Stop(r.ctx, nil), sup.ErrKilled)
		e := r.reported(sup.EventAbandoned)[0]
		want(r, "the event", e, sup.Event{Kind: sup.EventAbandoned, Supervisor: "root", Count: 2})
	})
}
