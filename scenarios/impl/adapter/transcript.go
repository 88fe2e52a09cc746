package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
)

// transcript checks the events of one run, and hands them to a recorder.
type transcript struct {
	script *script
	info   impl.Info
	log    recorder.Recorder
	now    time.Duration

	procs map[int]*proc // by the adapter's numbers
	calls map[int]*recorder.Call

	chosen                    []int // by a scheduled adapter
	choicesInARow, maxChoices int
	supervisorKilled          bool
}

type proc struct {
	recorder.Process
	neverStarted bool
}

func newTranscript(s *script, info impl.Info, maxChoices int) *transcript {
	t := &transcript{script: s, info: info, maxChoices: maxChoices, procs: map[int]*proc{}, calls: map[int]*recorder.Call{}}
	t.log.Reset(s.plan, func() time.Duration { return t.now })
	return t
}

// record checks only that the event makes sense. Whether the supervisor did right is for the model to say.
func (t *transcript) record(e *event) error {
	if e.Event == "chose" {
		return t.chose(e.Choices)
	}
	t.choicesInARow = 0
	if at := milliseconds(e.At).duration(); at >= t.now {
		t.now = at
	} else {
		return fmt.Errorf(`"at" has gone back from %v to %v; use a monotonic clock`, t.now, at)
	}
	kind, ok := model.Parse[model.Kind](e.Event)
	switch {
	case e.Event == "idle" && len(t.procs) == 0:
		return errors.New("the root's start has not been reported")
	case e.Event == "idle":
		return nil
	case e.Event == "gave_up" && t.info.Dialect.Slack == 0:
		t.log.End(model.CutOff, "")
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

func (t *transcript) chose(choices []int) error {
	switch t.choicesInARow += len(choices); {
	case !t.info.Scheduled:
		return errors.New(`only an adapter whose hello has "scheduled" reports choices`)
	case len(choices) == 0 || slices.Min(choices) < 0 || slices.Max(choices) >= maxChoice:
		return fmt.Errorf(`"choices" must be one or more numbers from 0 to %d`, maxChoice-1)
	case t.choicesInARow > t.maxChoices:
		return fmt.Errorf("it floods its output: there are more than %d choices with no other event; "+
			"report gave_up when a run makes no progress", t.maxChoices)
	}
	t.chosen = append(t.chosen, choices...)
	return nil
}

func unknownProc(key string, number int) error {
	return fmt.Errorf("%q is %d, and no event starting has brought in that process", key, number)
}

// optional looks up a process for which 0 may stand.
func (t *transcript) optional(key string, number int) (*recorder.Process, error) {
	if p := t.procs[number]; p != nil {
		return &p.Process, nil
	} else if number == 0 {
		return nil, nil
	}
	return nil, unknownProc(key, number)
}

func (t *transcript) node(number int) (*faults.Node, error) {
	if number < 1 || number > len(t.script.nodes) {
		return nil, fmt.Errorf(`"node" is %d, and the nodes of this run are 1 to %d`, number, len(t.script.nodes))
	}
	return t.script.nodes[number-1], nil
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
	if t.log.CutOff() {
		return nil
	}
	var above *recorder.Place
	if parent != nil {
		above = parent.Place
	}
	t.procs[e.Proc] = &proc{}
	t.log.Starting(&t.procs[e.Proc].Process, parent, t.log.Below(above, cmp.Or(e.ID, node.ID)), node)
	return nil
}

func (t *transcript) returned(kind model.Kind, p *proc, e *event) error {
	result, ok := model.Parse[model.Result](e.Result)
	if !ok {
		return wrongWord("result", e.Result, model.Words[model.Result]())
	}
	switch {
	case kind == model.Inited && result == model.StartOK:
		node, err := t.node(e.Node)
		if err != nil {
			return err
		}
		t.log.Inited(&p.Process, result, node.Config())
	case kind == model.Inited:
		t.log.Inited(&p.Process, result, nil)
	case p.Started || p.neverStarted || p.Ended && result != model.StartOK:
		return fmt.Errorf("the start of %q has ended before, or it has exited, which a failed start never does", p.Place.Path())
	case result == model.StartOK:
		// A supervisor's parent reports its start, and may do so only after the supervisor has exited.
		t.log.Started(&p.Process)
	default:
		// A worker's script says why its start fails, so its reason is kept only for a kill.
		var words model.Reason
		if result == model.StartError && (p.IsSupervisor() || e.Reason == string(model.ReasonKilled)) {
			words = recorder.ReasonOfText(e.Reason)
		}
		p.neverStarted = true
		t.log.NotStarted(&p.Process, result, words)
	}
	return nil
}

func (t *transcript) ending(kind model.Kind, p *proc, reason model.Reason) error {
	switch {
	case reason == "":
		return errors.New(`"reason" is missing`)
	case p.neverStarted && kind == model.Exited, p.Ended && !p.neverStarted && kind == model.Faulted:
	case p.Ended || !p.Started && (kind != model.Exited || !p.IsSupervisor()):
		return fmt.Errorf("%q is not between its events started and exited", p.Place.Path())
	case kind == model.Exited:
		t.log.Exited(&p.Process, reason)
		t.supervisorKilled = t.supervisorKilled || p.IsSupervisor() && reason == model.ReasonKilled
	case kind == model.Signalled:
		t.log.Signalled(&p.Process, reason)
	default:
		t.log.Faulted(&p.Process, reason)
	}
	return nil
}
