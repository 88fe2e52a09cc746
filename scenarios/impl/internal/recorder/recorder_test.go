package recorder_test

import (
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
)

type rig struct{ recorder.Recorder }

func newRig(steps ...faults.Step) (*rig, *recorder.Process) {
	r, root := new(rig), faults.Supervisor("root")
	r.Reset(faults.Plan{Tree: root, Steps: steps}, func() time.Duration { return 0 })
	return r, r.start(nil, root)
}

func (r *rig) start(parent *recorder.Process, node *faults.Node) *recorder.Process {
	var above *recorder.Place
	if parent != nil {
		above = parent.Place
	}
	p := new(recorder.Process)
	r.Starting(p, parent, r.Below(above, node.ID), node)
	r.Started(p)
	return p
}

func delayed(id string, d time.Duration) *faults.Node {
	node := faults.Worker(id)
	node.Backoff = model.Backoff{Min: d, Max: d}
	return node
}

func (r *rig) wantDelay(t *testing.T, want time.Duration) {
	t.Helper()
	if got := r.Delay(); got != want {
		t.Errorf("the delay may be %v, want %v", got, want)
	}
}

func TestTheDelaysOfAGroupAddUp(t *testing.T) {
	r, root := newRig()
	a, b := r.start(root, delayed("a", time.Second)), r.start(root, delayed("b", time.Minute))
	r.Exited(a, "boom")
	r.Exited(b, "boom")
	r.wantDelay(t, time.Minute+time.Second)
	r.start(root, b.Node)
	r.wantDelay(t, time.Second)
	r.DelayPassed()
	r.wantDelay(t, 0)
}

func TestAGroupWaitsOutTheDelayOfAChildThatACallHasStarted(t *testing.T) {
	r, root := newRig()
	root.Node.Strategy = model.RestForOne
	a, b := r.start(root, delayed("a", time.Second)), r.start(root, delayed("b", time.Minute))
	r.Exited(b, "boom")
	r.Exited(a, "boom")
	r.start(root, b.Node)
	r.wantDelay(t, time.Minute+time.Second)
	r.start(root, a.Node)
	r.wantDelay(t, 0)
}

func TestAReloadMayDelayAChildThatHasFailedBefore(t *testing.T) {
	r, root := newRig(faults.Step{Do: faults.DoReload, Path: "root", Spec: faults.Supervisor("root", delayed("a", time.Second))})
	r.Exited(r.start(root, faults.Worker("a")), "boom")
	r.wantDelay(t, 0)
	r.Begin(r.Step(0))
	r.wantDelay(t, time.Second)
}

func TestAnOrphanHidesNoDelayOfItsSuccessor(t *testing.T) {
	r, root := newRig()
	old := r.start(root, faults.Supervisor("s"))
	orphan := r.start(old, delayed("a", time.Second))
	r.Exited(old, model.ReasonKilled)
	r.Exited(r.start(r.start(root, old.Node), orphan.Node), "boom")
	r.Exited(orphan, "boom")
	r.start(old, orphan.Node)
	r.wantDelay(t, time.Second)
}

func TestAStopHoldsOffQuietUntilItIsAnOrphans(t *testing.T) {
	r, root := newRig()
	sup := r.start(root, faults.Supervisor("s"))
	r.Signalled(r.start(sup, faults.Worker("a")), model.ReasonShutdown)
	if !r.UnderWay() || r.LongestTimer() != time.Duration(model.DefaultShutdown) {
		t.Errorf("under way: %t, with a longest timer of %v", r.UnderWay(), r.LongestTimer())
	}
	if r.Exited(sup, model.ReasonKilled); r.UnderWay() {
		t.Error("an orphan delays quiet")
	}
}
