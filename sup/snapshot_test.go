package sup_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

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
