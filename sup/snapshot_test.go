package sup_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/sup"
)

func outline(s sup.Status) string {
	text := fmt.Sprintf("%s=%v", s.ID, s.State)
	if len(s.Children) == 0 {
		return text
	}
	var children []string
	for _, c := range s.Children {
		children = append(children, outline(c))
	}
	return text + "(" + strings.Join(children, " ") + ")"
}

func TestASnapshotShowsATreeThatIsBusy(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := sup.Spec{Children: []sup.Child{r.scripted("b", script{starting: time.Second, stopping: time.Second})}}
		var tree sup.Inspector
		ctx, cancel := context.WithTimeout(r.ctx, 2*time.Second)
		defer cancel()
		go func() {
			must(r, sup.Run(ctx, lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner}, r.worker("c")), sup.WithInspector(&tree)))
		}()
		for i, state := range []string{
			"root=starting(inner=starting(b=starting) c=undefined)",
			"root=running(inner=running(b=running) c=running)",
			"root=stopping(inner=stopping(b=stopping) c=undefined)",
			"root=undefined",
		} {
			synctest.Wait()
			root := tree.Snapshot().Root
			want(r, "tree", outline(root), state)
			want(r, "time in that state", time.Since(root.Since), 0)
			want(r, "ready", root.Ready(), i == 1)
			time.Sleep(time.Second)
		}
	})
}

func TestASnapshotTellsOfAChildsFailures(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.delayed("a", steady(time.Minute), script{})))
		time.Sleep(time.Hour)
		crashed := time.Now()
		r.exit("a", errBoom)
		time.Sleep(time.Second)
		a := r.root.Snapshot().Root.Children[0]
		want(r, "state", a.State, sup.Restarting)
		want(r, "since", a.Since.Sub(crashed), 0)
		want(r, "next attempt", a.NextAttempt.Sub(crashed), time.Minute)
		want(r, "the event's delay", r.reported(sup.EventDelayed)[0].Delay, time.Minute)

		time.Sleep(time.Hour)
		a = r.root.Snapshot().Root.Children[0]
		want(r, "since", a.Since.Sub(crashed), time.Minute)
		want(r, "restarts", a.Restarts, 1)
		want(r, "next attempt", a.NextAttempt, time.Time{})
		want(r, "time of the error", a.LastErrorAt.Sub(crashed), 0)
		wantError(r, a.LastError, errBoom)
	})
}

func TestASnapshotDoesNotWaitForAnInit(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(slowReload(lenient(sup.OneForOne, r.worker("a")), time.Hour))
		go func() { _ = r.root.Reload(r.ctx) }()
		synctest.Wait()
		r.exit("a", errBoom)
		want(r, "tree", outline(r.root.Snapshot().Root), "root=running(a=restarting)")
	})
}

func TestAPoolIsReadyWhileItsChildrenComeAndGo(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := r.startPool(sup.Spec{}, map[string]*script{"a": {starting: time.Second}})
		go func() { _, _ = pool.StartChild(r.ctx, "a") }()
		synctest.Wait()
		want(r, "ready at a first start", pool.Snapshot().Root.Ready(), true)
		r.exit("a", errBoom)
		want(r, "ready at a restart", pool.Snapshot().Root.Ready(), false)
	})
}

// fragile returns the subtree "data", which gives up when its worker of the same id exits.
func (r *rig) fragile(restart sup.Restart, s script) sup.Child {
	const id = "data"
	return sup.Child{ID: id, Restart: restart, Start: sup.Spec{Intensity: sup.Restarts(0), Children: []sup.Child{r.scripted(id, s)}}}
}

func (r *rig) ready(when string, ready bool) {
	r.Helper()
	synctest.Wait()
	want(r, "ready "+when, r.root.Snapshot().Root.Ready(), ready)
}

func TestATreeIsNotReadyWhileASubtreeThatGaveUpIsDown(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.fragile(sup.Transient, script{starts: []error{nil, errBoom}})))
		r.exit("data", errBoom)
		r.ready("after it gave up", false)
		wantError(r, errorOf(r.root.RestartChild(r.ctx, "data")), errBoom)
		r.ready("after a failed restart", false)
		must(r, errorOf(r.root.RestartChild(r.ctx, "data")))
		r.ready("after a restart", true)
		r.exit("data", errBoom)
		must(r, r.root.TerminateChild(r.ctx, "data"))
		r.ready("after it was terminated", true)
	})
}

func TestATemporarySubtreeThatGaveUpCountsOnlyIfItIsInTheSpec(t *testing.T) {
	bubble(t, func(r *rig) {
		data := r.fragile(sup.Temporary, script{})
		r.start(lenient(sup.OneForOne, data, r.worker("web")))
		r.exit("data", errBoom)
		r.ready("after it gave up", false)
		want(r, "tree", outline(r.root.Snapshot().Root), "root=running(web=running data=undefined)")
		must(r, errorOf(r.root.StartChild(r.ctx, data)))
		r.ready("once it is back", true)
		r.exit("data", errBoom)
		r.ready("after one that a call added gave up", true)
	})
}

func TestASubtreeThatGaveUpCountsBeforeItsBusyParentKnows(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(slowReload(lenient(sup.OneForOne, r.fragile(sup.Temporary, script{})), time.Hour))
		go func() { _ = r.root.Reload(r.ctx) }()
		r.ready("during the reload", true)
		r.exit("data", errBoom)
		r.ready("after it gave up", false)
	})
}

func TestASubtreeThatShutDownIsReadyOnlyIfItsWorkSucceeded(t *testing.T) {
	for _, reason := range []error{nil, errBoom} {
		bubble(t, func(r *rig) {
			job := r.worker("job").With(sup.Child{Restart: sup.Temporary, Significant: true})
			jobs := sup.Spec{AutoShutdown: sup.AnySignificant, Children: []sup.Child{job}}
			r.start(lenient(sup.OneForOne, sup.Child{ID: "jobs", Start: jobs, Restart: sup.Transient}))
			r.exit("job", reason)
			r.ready(fmt.Sprint("after ", reason), reason == nil)
		})
	}
}

func TestASnapshotOfATreeThatHasEndedSaysWhy(t *testing.T) {
	for _, reason := range []error{nil, errBoom} {
		bubble(t, func(r *rig) {
			r.start(sup.Spec{Intensity: sup.Restarts(0), Children: r.workers("a")})
			time.Sleep(time.Hour)
			if reason == nil {
				must(r, r.root.Stop(r.ctx, nil))
			} else {
				r.exit("a", reason)
			}
			root := r.root.Snapshot().Root
			wantError(r, root.LastError, reason)
			want(r, "gave up, and when", fmt.Sprint(root.GaveUp, root.LastErrorAt.Equal(time.Now())), fmt.Sprint(reason != nil, reason != nil))
		})
	}
}

func TestASnapshotShowsASubtreeThatStopsByItself(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := sup.Spec{Intensity: sup.Restarts(0), Children: []sup.Child{r.scripted("slow", script{stopping: time.Second}), r.worker("a")}}
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: inner}))
		time.Sleep(time.Hour)
		r.exit("a", errBoom)
		root := r.root.Snapshot().Root
		want(r, "tree", outline(root), "root=running(inner=stopping(slow=stopping a=undefined))")
		want(r, "time in that state", time.Since(root.Children[0].Since), 0)
	})
}

func TestASnapshotShowsARollBack(t *testing.T) {
	bubble(t, func(r *rig) {
		var tree sup.Inspector
		spec := lenient(sup.OneForOne, r.scripted("a", script{stopping: time.Second}), r.scripted("b", script{starts: []error{errBoom}}))
		go func() { wantError(r, sup.Run(r.ctx, spec, sup.WithInspector(&tree)), errBoom) }()
		synctest.Wait()
		want(r, "state", tree.Snapshot().Root.State, sup.Stopping)
		time.Sleep(time.Minute)
	})
}

func TestOnlyAPoolsChildMayStopOrFirstStartInAReadyTree(t *testing.T) {
	for _, c := range []struct {
		child sup.Status
		ready bool
	}{
		{sup.Status{State: sup.Stopping}, false},
		{sup.Status{State: sup.Starting}, false},
		{sup.Status{State: sup.Stopping, Instance: 1}, true},
		{sup.Status{State: sup.Starting, Instance: 1}, true},
		{sup.Status{State: sup.Restarting, Instance: 1}, false},
		{sup.Status{GaveUp: true, Instance: 1}, true},
	} {
		want(t, fmt.Sprint(c.child), sup.Status{State: sup.Running, Children: []sup.Status{c.child}}.Ready(), c.ready)
	}
}

func TestASubtreeThatGaveUpAndNowAsksToBeIgnoredIsNoObstacle(t *testing.T) {
	bubble(t, func(r *rig) {
		data, starts := r.fragile(sup.Transient, script{}), 0
		spec := data.Start.(sup.Spec)
		data.Start = sup.Spec{Init: func(context.Context) (sup.Spec, error) {
			if starts++; starts > 1 {
				return sup.Spec{}, sup.ErrIgnore
			}
			return spec, nil
		}}
		r.start(lenient(sup.OneForOne, data, restarted(sup.Temporary, r.worker("job"))))
		r.exit("data", errBoom)
		must(r, errorOf(r.root.RestartChild(r.ctx, "data")))
		r.exit("job", errBoom)
		r.ready("with it ignored, and a temporary worker gone", true)
	})
}

func TestATemporaryChildIsDownBeforeItsBusyParentKnows(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(slowReload(lenient(sup.OneForOne, restarted(sup.Temporary, r.worker("a"))), time.Hour))
		go func() { _ = r.root.Reload(r.ctx) }()
		synctest.Wait()
		r.exit("a", errBoom)
		want(r, "tree", outline(r.root.Snapshot().Root), "root=running(a=undefined)")
		r.ready("without it", true)
	})
}

func TestThereIsNoSnapshotOfNothing(t *testing.T) {
	for _, s := range []sup.Snapshot{new(sup.Inspector).Snapshot(), sup.Supervisor{}.Snapshot()} {
		want(t, "snapshot", fmt.Sprint(s), fmt.Sprint(sup.Snapshot{}))
	}
}

func TestAHandleDoesNotShowItsSuccessor(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, sup.Child{ID: "inner", Start: sup.Spec{Name: "inner"}}))
		old := r.root.Lookup("inner")
		must(r, old.Stop(r.ctx, nil))
		r.has("inner=running")
		want(r, "the old one's state", old.Snapshot().Root.State, sup.Undefined)
		wantError(r, old.Stop(r.ctx, nil), sup.ErrNotRunning)
	})
}

func TestASnapshotIsDatedByTheTreesClock(t *testing.T) {
	bubble(t, func(r *rig) {
		mock := clock.NewMock()
		r.start(sup.Spec{}, sup.WithClock(mock))
		want(r, "date", r.root.Snapshot().At, mock.Now())
	})
}

func TestAWrappedShutdownIsNoLastError(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.worker("a")))
		r.exit("a", fmt.Errorf("done: %w", sup.ErrShutdown))
		must(r, r.root.Snapshot().Root.Children[0].LastError)
	})
}

func TestASnapshotShowsAllOfAPoolStopping(t *testing.T) {
	bubble(t, func(r *rig) {
		pool := r.startPool(sup.Spec{}, map[string]*script{"a": {stopping: time.Second}, "b": {stopping: time.Second}})
		r.fill(pool, "a", "b")
		go func() { must(r, pool.Stop(r.ctx, nil)) }()
		synctest.Wait()
		want(r, "tree", outline(pool.Snapshot().Root), "root=stopping(=stopping =stopping)")
		must(r, pool.Wait(r.ctx))
		want(r, "reports of kills", len(r.reported(sup.EventAbandoned)), 0)
	})
}
