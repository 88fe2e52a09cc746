package simulated

import (
	"context"
	"errors"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
)

// call is one call to a supervisor, and the memory of its two events.
type call struct {
	recorder.Call
	reply    model.Reply
	answer   translate.Answer
	instance sup.InstanceID // if set, it stands for Instance
}

// beginCall logs a call, which makeCall must then make.
func (p *process) beginCall(step *faults.Step, callee, instance *recorder.Process) *call {
	c := p.player.calls.Next()
	c.reply = model.Reply{Children: c.reply.Children[:0]}
	c.answer = translate.Answer{Children: c.answer.Children[:0]}
	p.player.log.Called(&c.Call, step, p.record(), callee, instance)
	c.instance = p.player.instanceFor(c)
	return c
}

func (p *process) beginStepCall(step *faults.Step) *call {
	callee, instance, at, instanceAt := p.player.log.Resolve(step)
	if p.thread.Reads(latestKey(at)); instanceAt != nil {
		p.thread.Reads(latestKey(instanceAt))
	}
	return p.beginCall(step, callee, instance)
}

func (p *process) callByScript(whom faults.Callee) {
	if callee := p.player.log.Callee(&p.life, whom); callee != nil {
		p.thread.Yield()
		p.call = p.beginCall(nil, callee, nil)
		p.makeCall()
	}
}

// makeCall makes p.call, and logs its reply.
func (p *process) makeCall() {
	pl, c := p.player, p.call
	var handle sup.Supervisor
	if c.Callee != nil {
		handle.Process = pl.member(c.Callee).handle()
	}
	err := p.ask(handle, c)
	if c.Op == model.Stop && err != nil && errors.As(err, new(*sup.StopError)) {
		err = nil // the trace has the exits that it tells of
	}
	c.answer.Fill(&c.reply, c.Op, err, instanceName)
	p.thread.Yield()
	if c.Op != model.Stop {
		p.thread.Writes(outlineKey)
	}
	var words model.Reason
	if status := c.reply.Status; err != nil && (status.String() == "invalid_spec" || status == model.ReplyOther) {
		words = recorder.ReasonOfError(err)
	}
	pl.log.Replied(&c.Call, &c.reply, words)
	p.call = nil
}

// ask makes a call, and keeps its answer for the reply.
func (p *process) ask(s sup.Supervisor, c *call) (err error) {
	pl, returned := p.player, false
	defer p.catch(&returned, &err)
	made := translate.Call[*recorder.Place]{Op: c.Op, ID: c.ID, Instance: c.instance}
	switch {
	case c.Op == model.StartChild && c.Spec == nil:
		made.Arg = pl.log.Below(pl.log.Find(c.Sup), c.ID)
	case c.Op == model.StartChild:
		child := pl.childOf(c.Step.Spec, false)
		made.Child = &child
	case c.Op == model.Stop:
		made.Reason = errorOf(&c.Reason)
	case c.Instance != nil:
		made.Process = pl.member(c.Instance).handle()
	}
	err, returned = made.Make(context.Background(), s, &c.answer), true
	if made.Arg != nil {
		pl.noteInstance(&c.answer.Children[0])
	}
	return err
}

func instanceName(p sup.Process) string { return processOf(p).Place.ID }

// instanceFor returns the id by which a call may name a pool's child in place of its process, or else 0.
// The two mean the same only if no restart can come between.
func (pl *player) instanceFor(c *call) sup.InstanceID {
	if p := pl.member(c.Instance); p != nil && len(pl.log.Events)%2 == 1 && pl.atRest(p, c.Step) {
		return pl.instances[p.start.Tag]
	}
	return 0
}

// atRest reports whether nothing can race the step about p whose event has just been logged.
func (pl *player) atRest(p *process, step *faults.Step) bool {
	if events := pl.log.Events; step.Race || pl.afterRace || events[len(events)-2].Kind != model.Quiet {
		return false
	}
	return p.inTree() // orphans do not hold off quiet
}

func (pl *player) noteInstance(child *sup.ChildInfo) {
	if child.Process != nil {
		pl.instances[child.Process.Tag()] = child.Instance
	}
}
