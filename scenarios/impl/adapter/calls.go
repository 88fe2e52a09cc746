package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/explain"
)

func (t *transcript) called(e *event) error {
	caller, errCaller := t.optional("by", e.By)
	callee, errCallee := t.optional("proc", e.Proc)
	target, errTarget := t.optional("target", e.Target)
	if err := cmp.Or(errCaller, errCallee, errTarget); err != nil {
		return err
	}
	if e.Call <= 0 || t.calls[e.Call] != nil {
		return fmt.Errorf(`"call" is %d, and must be a positive number that is new in this run`, e.Call)
	}
	request, err := t.request(e.Step, caller, callee)
	if err != nil {
		return err
	}
	request.Target = target.orZero()
	c := &call{seq: int32(len(t.calls) + 1), op: request.Op, caller: caller, callee: callee}
	t.calls[e.Call], t.waiting[c] = c, struct{}{}
	t.add(model.Event{Kind: model.Called, Seq: c.seq, By: caller.orZero(), Proc: callee.orZero(), Call: request})
	return nil
}

// request is the call of a step, or of a worker's script if the step is 0.
func (t *transcript) request(number int, caller, callee *proc) (*model.Call, error) {
	if number == 0 && caller != nil && callee != nil {
		return &model.Call{Op: model.CountChildren, Sup: callee.path}, nil
	}
	if number < 1 || number > len(t.script.steps) {
		return nil, fmt.Errorf(`"step" is %d, and must be that of the command; only a script's call has none`, number)
	}
	step := t.script.steps[number-1]
	op, ok := step.Do.Op()
	if !ok {
		return nil, fmt.Errorf(`"step" is %d, which is no call`, number)
	}
	request := &model.Call{Op: op, Sup: step.Path, ID: step.ID, Reason: step.Reason}
	if op == model.StartChild && step.Spec != nil {
		request.Spec = &step.Spec.Spec
	}
	return request, nil
}

func (t *transcript) replied(e *event) error {
	c := t.calls[e.Call]
	if c == nil || c.answered {
		return fmt.Errorf(`"call" is %d, and no such call is waiting for a reply`, e.Call)
	}
	reply, err := parseReply(c.op, e)
	if err != nil {
		return err
	}
	c.answered = true
	delete(t.waiting, c)
	out := model.Event{Kind: model.Replied, Seq: c.seq, Reply: reply}
	if s := reply.Status; s == model.ReplyInvalidSpec || s == model.ReplyStartFailed || s == model.ReplyOther {
		out.Reason = explain.Text(e.Reason)
	}
	if !c.caller.dead() {
		t.add(out)
	}
	return nil
}

func parseReply(op model.Op, e *event) (*model.Reply, error) {
	status, ok := model.Parse[model.Status](e.Status)
	if !ok {
		return nil, wrongWord("status", e.Status, model.Words[model.Status]())
	}
	reply := &model.Reply{Status: status}
	var err error
	if status != model.ReplyOK {
		return reply, nil
	}
	switch op {
	case model.WhichChildren, model.WhichChild:
		reply.Children, err = parseChildren(e)
	case model.GetChildSpec:
		reply.Spec, err = parseSpec(e)
	case model.CountChildren:
		if e.Counts == nil {
			return nil, errors.New(`"counts" is missing`)
		}
		reply.Counts = *e.Counts
	case model.StartChild, model.TerminateChild, model.RestartChild, model.DeleteChild, model.Reload, model.Stop:
	}
	return reply, err
}

func parseChildren(e *event) ([]model.Child, error) {
	if e.Children == nil {
		return nil, errors.New(`"children" is missing`)
	}
	var children []model.Child
	for _, child := range e.Children {
		state, ok := model.Parse[model.State](child.State)
		if !ok {
			return nil, wrongWord("state", child.State, model.Words[model.State]())
		}
		children = append(children, model.Child{ID: child.ID, State: state})
	}
	return children, nil
}

func parseSpec(e *event) (model.Spec, error) {
	if e.Spec == nil || e.Spec.Shutdown == nil {
		return model.Spec{}, errors.New(`"spec" is missing, or has no "shutdown"`)
	}
	restart, ok := model.Parse[model.Restart](e.Spec.Restart)
	if !ok {
		return model.Spec{}, wrongWord("restart", e.Spec.Restart, model.Words[model.Restart]())
	}
	kind, ok := model.Parse[model.Type](e.Spec.Type)
	if !ok {
		return model.Spec{}, wrongWord("type", e.Spec.Type, model.Words[model.Type]())
	}
	return model.Spec{Restart: restart, Type: kind, Shutdown: model.Shutdown(*e.Spec.Shutdown), Significant: e.Spec.Significant}, nil
}

func wrongWord(key, word string, words []string) error {
	return fmt.Errorf("%q is %.40q, and must be one of %s", key, word, strings.Join(words, ", "))
}
