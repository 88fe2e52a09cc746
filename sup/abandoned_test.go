package sup_test

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
)

// stubborn returns a child that takes a minute to return, whatever it is told.
func (r *rig) stubborn(id string) sup.Child {
	return sup.Child{ID: id, Shutdown: sup.Within(time.Second), Exclusive: true, Start: sup.Func(func(ctx context.Context) error {
		r.note("+" + id)
		<-ctx.Done()
		time.Sleep(time.Minute)
		r.note("-" + id)
		return nil
	})}
}

func (r *rig) hasAbandoned(paths string) {
	r.Helper()
	synctest.Wait()
	var got []string
	for _, run := range r.root.Snapshot().Abandoned {
		got = append(got, run.Path)
	}
	want(r, "abandoned runs", strings.Join(got, " "), paths)
}

// drain stops the root, and waits for stubborn children.
func (r *rig) drain() {
	_ = r.root.Stop(r.ctx, nil)
	time.Sleep(time.Hour)
}

func TestAnExclusiveChildWaitsForItsAbandonedRun(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		r.start(sup.Spec{Strategy: sup.RestForOne, Period: time.Hour, Children: []sup.Child{r.worker("a"), r.stubborn("b"), r.worker("c")}})
		r.exit("a", errBoom)
		time.Sleep(time.Second)
		r.saw("-c +a")
		r.has("a=running b=restarting c=undefined")
		r.hasAbandoned("root/b")
		time.Sleep(time.Minute)
		r.has("a=running b=running c=running")
		r.hasAbandoned("")
	})
}

func TestACallDoesNotStartAnExclusiveChildTooEarly(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		r.start(lenient(sup.OneForOne, r.stubborn("a")))
		must(r, r.root.TerminateChild(r.ctx, "a"))
		wantError(r, errorOf(r.root.RestartChild(r.ctx, "a")), sup.ErrRunning)
		time.Sleep(time.Hour)
		r.saw("-a")
		must(r, errorOf(r.root.RestartChild(r.ctx, "a")))
	})
}

func TestAnExclusiveChildWaitsAcrossARestartOfItsSupervisor(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: sup.Spec{Name: "inner", Children: []sup.Child{r.stubborn("a")}}}))
		r.root.Lookup("inner").Kill()
		r.hasAbandoned("root/inner/a")
		r.saw("")
		time.Sleep(time.Minute)
		r.saw("-a +a")
	})
}

func TestAStartTimeoutNamesTheStuckChild(t *testing.T) {
	hang := sup.Child{ID: "db", Start: sup.Setup(func(context.Context) (sup.Func, error) {
		time.Sleep(time.Minute)
		return nil, nil
	})}
	for _, c := range []struct{ ofSubtree, ofWorkers time.Duration }{{time.Second, 0}, {0, time.Second}} {
		bubble(t, func(r *rig) {
			defer r.drain()
			store := sup.Child{ID: "store", Start: sup.Spec{Children: []sup.Child{hang}}, StartTimeout: c.ofSubtree}
			var tree sup.Inspector
			var err error
			want(r, "time", timed(func() {
				err = r.tryStart(lenient(sup.OneForOne, r.worker("a"), store), sup.WithStartTimeout(c.ofWorkers), sup.WithInspector(&tree))
			}), time.Second)
			wantError(r, err, sup.ErrStartTimeout)
			want(r, "message", err.Error(), `child "store" failed to start: child "db" failed to start: start timed out after 1s`)
			r.saw("+a -a")
			want(r, "abandoned", tree.Snapshot().Abandoned[0].Path, "root/store/db")
		})
	}
}

func TestAnExclusiveChildsWaitIsReportedAndCanBeCancelled(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		r.start(lenient(sup.OneForAll, r.worker("a"), r.stubborn("b")))
		r.exit("a", errBoom)
		time.Sleep(2 * time.Second)
		want(r, "reports of the wait", len(r.reported(sup.EventDelayed)), 1)
		want(r, "reports of a failed start", len(r.reported(sup.EventStartFailed)), 0)
		must(r, r.root.TerminateChild(r.ctx, "b"))
		time.Sleep(time.Hour)
		r.has("a=running b=undefined")
	})
}

func TestAnExclusiveSubtreeWaitsForRunsBelowItAndNotForItsNamesake(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		worker := r.stubborn("w")
		worker.Exclusive = false
		subtree := sup.Child{ID: "ab", Start: sup.Spec{Children: []sup.Child{worker}}, Exclusive: true}
		r.start(lenient(sup.OneForOne, r.worker("a").With(sup.Child{Exclusive: true}), subtree))
		must(r, r.root.TerminateChild(r.ctx, "ab"))
		r.exit("a", errBoom)
		r.has("a=running ab=undefined")
		wantError(r, errorOf(r.root.RestartChild(r.ctx, "ab")), sup.ErrRunning)
	})
}

func TestASnapshotListsTheAbandonedRunsBelowItsSupervisorOldestFirst(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		inner := sup.Spec{Name: "inner", Children: []sup.Child{r.stubborn("c")}}
		r.start(lenient(sup.OneForOne, r.stubborn("a"), r.stubborn("z"), sup.Child{ID: "inner", Start: inner}))
		must(r, r.root.TerminateChild(r.ctx, "z"))
		must(r, r.root.Lookup("inner").TerminateChild(r.ctx, "c"))
		must(r, r.root.TerminateChild(r.ctx, "a"))
		r.hasAbandoned("root/z root/inner/c root/a")
		want(r, "runs below inner", len(r.root.Lookup("inner").Snapshot().Abandoned), 1)
	})
}

func TestAWorkersDefaultStartTimeoutGivesWayToItsOwn(t *testing.T) {
	bubble(t, func(r *rig) {
		slow := script{starting: 2 * time.Second}
		inner := sup.Spec{Children: []sup.Child{r.scripted("a", slow).With(sup.Child{StartTimeout: 3 * time.Second})}}
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner}), sup.WithStartTimeout(time.Second))
	})
}

func TestASupervisorThatIsKilledDuringAStartLeavesEachChildAbandonedOnce(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: sup.Spec{Name: "inner", Children: []sup.Child{r.stubborn("a")}}, Restart: sup.Temporary}))
		inner := r.root.Lookup("inner")
		go func() { _, _ = inner.StartChild(r.ctx, r.scripted("b", script{starting: time.Minute})) }()
		time.Sleep(time.Second)
		inner.Kill()
		r.hasAbandoned("root/inner/a root/inner/b")
		wantError(r, r.reported(sup.EventStopped)[0].Err, sup.ErrKilled)
	})
}

func TestASnapshotOfAKilledRootSaysSo(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Spec{})
		time.Sleep(time.Second)
		r.root.Kill()
		synctest.Wait()
		root := r.root.Snapshot().Root
		want(r, "its end", fmt.Sprint(root.State, root.LastError, time.Since(root.Since)), "undefined killed 0s")
	})
}

func TestTwoExclusiveRunsInARowEachHoldTheNextBack(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		inner := sup.Spec{Name: "inner", Children: []sup.Child{r.stubborn("a")}}
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner}))
		for range 2 {
			r.root.Lookup("inner").Kill()
			time.Sleep(time.Second)
			r.root.Lookup("inner").Kill() // its child was waiting
			time.Sleep(time.Minute)
			r.saw("-a +a")
		}
	})
}

func TestOneAbandonedSubtreeReleasesEveryChildThatWaitsForIt(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		// The first run of inner is killed in its Init, which goes on for a minute.
		starts, exclusive := new(atomic.Int32), sup.Child{Exclusive: true}
		inner := sup.Spec{Init: func(context.Context) (sup.Spec, error) {
			if starts.Add(1) == 1 {
				time.Sleep(time.Minute)
			}
			return lenient(sup.OneForOne, r.worker("a").With(exclusive), r.worker("b").With(exclusive)), nil
		}}
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: sup.Backoff{Start: inner, RetryFirstStart: true}, StartTimeout: time.Second}))
		time.Sleep(time.Second)
		want(r, "tree", outline(r.root.Snapshot().Root), "root=running(inner=running(a=restarting b=restarting))")
		time.Sleep(time.Minute)
		want(r, "tree", outline(r.root.Snapshot().Root), "root=running(inner=running(a=running b=running))")
	})
}

func TestAnExclusiveChildWhoseStartFailsAfterItsWaitIsTriedAgain(t *testing.T) {
	bubble(t, func(r *rig) {
		defer r.drain()
		b, starts := r.stubborn("b"), 0
		run := b.Start.(sup.Func)
		b.Start = sup.Setup(func(context.Context) (sup.Func, error) {
			if starts++; starts == 2 {
				return nil, errBoom
			}
			return run, nil
		})
		r.start(lenient(sup.SimpleOneForOne, b))
		child := r.fill(sup.PoolOf[string](r.root), "b")[0]
		sup.Supervisor{Process: child}.Kill()
		time.Sleep(time.Hour)
		r.saw("-b +b")
	})
}
