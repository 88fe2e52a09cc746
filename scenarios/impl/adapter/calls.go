package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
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
	var step *faults.Step // none for the call of a script
	if e.Step != 0 || caller == nil || callee == nil {
		var err error
		if step, err = t.callStep(e.Step); err != nil {
			return err
		}
	}
	t.calls[e.Call] = &recorder.Call{}
	t.log.Called(t.calls[e.Call], step, caller, callee, target)
	return nil
}

func (t *transcript) callStep(number int) (*faults.Step, error) {
	if number < 1 || number > len(t.script.steps) {
		return nil, fmt.Errorf(`"step" is %d, and must be that of the command; only a script's call has none`, number)
	}
	step := &t.script.steps[number-1]
	if _, ok := step.Do.Op(); !ok {
		return nil, fmt.Errorf(`"step" is %d, which is no call`, number)
	}
	return step, nil
}

func (t *transcript) replied(e *event) error {
	c := t.calls[e.Call]
	if c == nil || c.Answered {
		return fmt.Errorf(`"call" is %d, and no such call is waiting for a reply`, e.Call)
	}
	reply, err := parseReply(c.Op, e)
	if err != nil {
		return err
	}
	var words model.Reason
	if s := reply.Status.String(); s == "invalid_spec" || s == "start_failed" || s == "other" {
		words = recorder.ReasonOfText(e.Reason)
	}
	t.log.Replied(c, reply, words)
	return nil
}

func parseReply(op model.Op, e *event) (*model.Reply, error) {
	status, ok := model.Parse[model.Status](e.Status)
	if !ok {
		return nil, wrongWord("status", e.Status, model.Words[model.Status]())
	}
	reply := &model.Reply{Status: status}
	var err error
	switch {
	case status != model.ReplyOK:
	case op == model.WhichChildren || op == model.WhichChild:
		reply.Children, err = parseChildren(e)
	case op == model.GetChildSpec:
		reply.Spec, err = parseSpec(e)
	case op == model.CountChildren:
		if e.Counts == nil {
			return nil, errors.New(`"counts" is missing`)
		}
		reply.Counts = *e.Counts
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
