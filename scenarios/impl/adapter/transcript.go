package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/explain"
)

// transcript turns the events of one run into a trace, and so knows what is under way.
type transcript struct {
	script *script
	events []model.Event
	now    time.Duration

	procs   map[int]*proc // by the adapter's numbers
	calls   map[int]*call
	live    map[*proc]struct{}
	working map[*proc]struct{} // starting, or told to end
	waiting map[*call]struct{}

	supervisorKilled bool
}

type proc struct {
	number model.Proc
	parent *proc
	node   *faults.Node
	path   string
	phase  phase

	acknowledged bool // its event started has come
}

type phase uint8

const (
	starting phase = iota
	running
	exited
	neverStarted
)

type call struct {
	seq            int32
	op             model.Op
	caller, callee *proc // nil for the driver, and for no supervisor
	answered       bool
}

func newTranscript(s *script) *transcript {
	return &transcript{
		script: s, procs: map[int]*proc{}, calls: map[int]*call{},
		live: map[*proc]struct{}{}, working: map[*proc]struct{}{}, waiting: map[*call]struct{}{},
	}
}

func (t *transcript) add(e model.Event) {
	e.At = t.now
	t.events = append(t.events, e)
}

// record checks only that the event makes sense. Whether the supervisor did right is for the model to say.
func (t *transcript) record(e *event) error {
	if at := e.At.duration(); at >= t.now {
		t.now = at
	} else {
		return fmt.Errorf(`"at" has gone back from %v to %v; use a monotonic clock`, t.now, at)
	}
	kind, ok := model.Parse[model.Kind](e.Event)
	switch {
	case e.Event == "idle":
		return nil
	case kind == model.Ended:
		return errors.New("the run was not told to end")
	case !ok || kind == model.Quiet:
		return fmt.Errorf("%.40q is no event", e.Event)
	case kind == model.Starting:
		return t.starting(e)
	case kind == model.Called:
		return t.called(e)
	case kind == model.Replied:
		return t.replied(e)
	}
	p := t.procs[e.Proc]
	switch {
	case p == nil:
		return unknownProc("proc", e.Proc)
	case kind == model.Inited || kind == model.Started:
		return t.returned(kind, p, e)
	}
	return t.ending(kind, p, model.Reason(e.Reason))
}

func unknownProc(key string, number int) error {
	return fmt.Errorf("%q is %d, and no event starting has brought in that process", key, number)
}

// optional looks up a process for which 0 may stand.
func (t *transcript) optional(key string, number int) (*proc, error) {
	if p := t.procs[number]; p != nil || number == 0 {
		return p, nil
	}
	return nil, unknownProc(key, number)
}

func (t *transcript) node(number int) (*faults.Node, error) {
	if number < 1 || number > len(t.script.nodes) {
		return nil, fmt.Errorf(`"node" is %d, and the nodes of this run are 1 to %d`, number, len(t.script.nodes))
	}
	return t.script.nodes[number-1], nil
}

func (p *proc) orZero() model.Proc {
	if p == nil {
		return 0
	}
	return p.number
}

func (t *transcript) starting(e *event) error {
	parent, errParent := t.optional("by", e.By)
	node, errNode := t.node(e.Node)
	switch err := cmp.Or(errParent, errNode); {
	case err != nil:
		return err
	case e.Proc <= 0 || t.procs[e.Proc] != nil:
		return fmt.Errorf(`"proc" is %d, and must be a positive number that is new in this run`, e.Proc)
	case (parent == nil) != (len(t.procs) == 0):
		return errors.New(`"by" must be 0 for the root, and for no other process`)
	}
	id := cmp.Or(e.ID, node.ID)
	p := &proc{number: model.Proc(len(t.procs) + 1), parent: parent, node: node, path: id}
	if parent != nil {
		p.path = parent.path + "/" + id
	}
	t.procs[e.Proc], t.live[p], t.working[p] = p, struct{}{}, struct{}{}
	t.add(model.Event{Kind: model.Starting, Proc: p.number, By: parent.orZero(), ID: id, Spec: &node.Spec})
	return nil
}

func (t *transcript) returned(kind model.Kind, p *proc, e *event) error {
	result, ok := model.Parse[model.Result](e.Result)
	if !ok {
		return wrongWord("result", e.Result, model.Words[model.Result]())
	}
	out := model.Event{Kind: kind, Proc: p.number, Result: result}
	switch {
	case kind == model.Inited && result == model.StartOK:
		node, err := t.node(e.Node)
		if err != nil {
			return err
		}
		out.Config = node.Config()
	case kind == model.Inited:
	case p.phase == exited && !p.acknowledged && result == model.StartOK:
		// A supervisor's parent reports its start, and may come to that only after its exit.
	case p.phase != starting:
		return fmt.Errorf("the start of %q has ended before, or it has exited, which a failed start never does", p.path)
	case result == model.StartOK:
		p.phase = running
		delete(t.working, p)
	default:
		t.bury(p, neverStarted)
		// Of a worker's failed start, all that is news is that a kill has cut it short.
		if result == model.StartError && (p.node.Type == model.Supervisor || e.Reason == string(model.ReasonKilled)) {
			out.Reason = explain.Text(e.Reason)
		}
	}
	p.acknowledged = p.acknowledged || kind == model.Started
	t.add(out)
	return nil
}

func (t *transcript) bury(p *proc, as phase) {
	p.phase = as
	delete(t.live, p)
	delete(t.working, p)
}

func (t *transcript) ending(kind model.Kind, p *proc, reason model.Reason) error {
	switch {
	case reason == "":
		return errors.New(`"reason" is missing`)
	case p.phase == neverStarted && kind == model.Exited, p.phase == exited && kind == model.Faulted:
		return nil
	case p.phase != running && (p.phase != starting || kind != model.Exited || p.node.Type != model.Supervisor):
		return fmt.Errorf("%q is not between its events started and exited", p.path)
	case kind == model.Exited:
		t.bury(p, exited)
		t.supervisorKilled = t.supervisorKilled || p.node.Type == model.Supervisor && reason == model.ReasonKilled
	default:
		t.working[p] = struct{}{}
	}
	t.add(model.Event{Kind: kind, Proc: p.number, Reason: reason})
	return nil
}
