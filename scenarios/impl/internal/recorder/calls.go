package recorder

import (
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Call is one call to a supervisor. The player provides its memory, which the trace points into.
type Call struct {
	model.Call
	Step     *faults.Step // nil for the call of a script
	Caller   *Process     // nil for the driver
	Callee   *Process     // nil if no supervisor has started at the path
	Instance *Process     // in a pool, the process that the id stands for
	Answered bool

	seq int32
}

// Resolve finds whom the call of a step is for. It also returns the places whose latest process decided that.
func (r *Recorder) Resolve(step *faults.Step) (callee, instance *Process, at, instanceAt *Place) {
	at = r.Find(step.Path)
	if callee = at.Latest; callee == nil || !callee.IsSupervisor() {
		return nil, nil, at, nil
	}
	if _, byProcess := model.Op(step.Do).Names(); byProcess && callee.Pool {
		instanceAt = r.Below(at, step.ID)
		instance = instanceAt.Latest
	}
	return callee, instance, at, instanceAt
}

// Called makes c the next call: that of a step, or if step is nil that of the caller's script.
func (r *Recorder) Called(c *Call, step *faults.Step, caller, callee, instance *Process) {
	r.calls, r.waiting = append(r.calls, c), append(r.waiting, c)
	*c = Call{Step: step, Caller: caller, Callee: callee, Instance: instance, seq: int32(len(r.calls))}
	if c.Target = instance.Number(); step == nil {
		c.Op, c.Sup = model.CountChildren, callee.Place.Path()
	} else {
		c.Op, c.Sup, c.ID, c.Reason = model.Op(step.Do), step.Path, step.ID, step.Reason
		if c.Op == model.StartChild && step.Spec != nil {
			c.Spec = &step.Spec.Spec
		}
	}
	e := r.log(model.Called, callee.Number())
	e.By, e.Seq, e.Call = caller.Number(), c.seq, &c.Call
}

// Replied records a reply, perhaps with the implementation's own words. A caller that has ended receives none.
func (r *Recorder) Replied(c *Call, reply *model.Reply, words model.Reason) {
	if c.Answered = true; !c.Caller.dead() {
		e := r.log(model.Replied, 0)
		e.Seq, e.Reply, e.Reason = c.seq, reply, words
	}
}
