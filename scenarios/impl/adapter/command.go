package adapter

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
)

// command is a line for an adapter.
type command struct {
	Run    int           `json:"run"`
	Do     string        `json:"do"`
	Step   int           `json:"step,omitempty"`
	Op     string        `json:"op,omitempty"`
	Path   string        `json:"path,omitempty"`
	From   string        `json:"from,omitempty"`
	ID     string        `json:"id,omitempty"`
	Reason model.Reason  `json:"reason,omitempty"`
	For    *milliseconds `json:"for,omitempty"`
	Result string        `json:"result,omitempty"`
	Tree   *tree         `json:"tree,omitempty"`

	Seed     *int  `json:"seed,omitempty"`
	PCT      bool  `json:"pct,omitempty"`
	Schedule []int `json:"schedule,omitempty"`
}

// tree is a node on the wire. What equals OTP's default is left out, so that the supervisor's own is tested.
type tree struct {
	Node         int           `json:"node"`
	ID           string        `json:"id"`
	Type         string        `json:"type,omitempty"`
	Restart      string        `json:"restart,omitempty"`
	Shutdown     *shutdown     `json:"shutdown,omitempty"`
	Significant  bool          `json:"significant,omitempty"`
	Name         string        `json:"name,omitempty"`
	MaybeNamed   bool          `json:"maybe_named,omitempty"`
	Strategy     string        `json:"strategy,omitempty"`
	Intensity    *int          `json:"intensity,omitempty"`
	Period       *milliseconds `json:"period,omitempty"`
	AutoShutdown string        `json:"auto_shutdown,omitempty"`
	MaxChildren  int           `json:"max_children,omitempty"`
	Children     []*tree       `json:"children,omitzero"`
	OnStart      []startEntry  `json:"on_start"`
	OnShutdown   []stopEntry   `json:"on_shutdown"`
}

type startEntry struct {
	After  milliseconds `json:"after"`
	Call   string       `json:"call,omitempty"`
	Result string       `json:"result"`
	Exit   model.Reason `json:"exit,omitempty"`
}

type stopEntry struct {
	After  milliseconds `json:"after"`
	Call   string       `json:"call,omitempty"`
	Hang   bool         `json:"hang,omitempty"`
	Reason model.Reason `json:"reason,omitempty"`
}

var calleeWords = map[faults.Callee]string{faults.CallParent: "parent", faults.CallRoot: "root"}

// script is a plan as an adapter is told it. Events name its nodes and steps by number, from 1.
type script struct {
	plan  faults.Plan
	nodes []*faults.Node
	steps []faults.Step
	// batches are what is sent from one quiet point to the next.
	batches []batch
}

type batch struct {
	steps    []*faults.Step
	commands []command
}

// newScript adds the final stop, and rounds durations up to whole milliseconds, in a copy of the plan.
func newScript(plan faults.Plan) *script {
	s := &script{plan: plan.Clone()}
	s.steps = append(s.plan.Steps, recorder.FinalStop(plan))
	s.batches = []batch{{commands: []command{{Do: "start", Tree: s.number(s.plan.Tree)}}}}
	var next batch
	for i := range s.steps {
		next.steps, next.commands = append(next.steps, &s.steps[i]), append(next.commands, s.commands(i)...)
		if !s.steps[i].Race {
			s.batches, next = append(s.batches, next), batch{}
		}
	}
	return s
}

func (s *script) commands(index int) []command {
	step := s.steps[index]
	c := command{Do: step.Do.String(), Path: step.Path, From: step.From, ID: step.ID, Reason: step.Reason, Tree: s.number(step.Spec)}
	if step.Do == faults.DoWait || step.Do == faults.DoOutage {
		length := wholeMilliseconds(step.For)
		c.For = &length
	}
	if op, ok := step.Do.Op(); ok {
		c.Do, c.Op, c.Step = "call", op.String(), index+1
	}
	if step.Do != faults.DoReload {
		return []command{c}
	}
	setInit := command{Do: "set_init", Path: step.Path, Result: step.Result.String()}
	if step.Result == faults.StartOK && step.Spec != nil {
		setInit.Tree = c.Tree
	}
	c.Tree = nil
	return []command{setInit, c}
}

func (s *script) number(n *faults.Node) *tree {
	if n == nil {
		return nil
	}
	if n.Shutdown > 0 {
		n.Shutdown = model.Shutdown(wholeMilliseconds(time.Duration(n.Shutdown)).duration())
	}
	n.Period = wholeMilliseconds(n.Period).duration()
	s.nodes = append(s.nodes, n)
	t := &tree{
		Node: len(s.nodes), ID: n.ID, Name: n.Name, Significant: n.Significant,
		Type: unlessZero(n.Type), Restart: unlessZero(n.Restart),
	}
	t.MaybeNamed = n.HoldsName() && n.Name == ""
	if n.Type == model.Supervisor {
		t.setFlags(n.Flags)
		t.Children = make([]*tree, len(n.Children))
		for i, child := range n.Children {
			t.Children[i] = s.number(child)
		}
	}
	if n.Shutdown != n.Type.DefaultShutdown() {
		t.Shutdown = (*shutdown)(&n.Shutdown)
	}
	t.setScripts(n)
	return t
}

func (t *tree) setFlags(flags model.Flags) {
	t.Strategy, t.AutoShutdown, t.MaxChildren = unlessZero(flags.Strategy), unlessZero(flags.AutoShutdown), flags.MaxChildren
	if flags.Intensity != model.DefaultIntensity {
		t.Intensity = &flags.Intensity
	}
	if flags.Period != model.DefaultPeriod {
		period := wholeMilliseconds(flags.Period)
		t.Period = &period
	}
}

// setScripts gives each script at least one entry.
func (t *tree) setScripts(n *faults.Node) {
	for i := range max(len(n.OnStart), 1) {
		e := n.StartAt(i)
		t.OnStart = append(t.OnStart, startEntry{wholeMilliseconds(e.After), calleeWords[e.Call], e.Result.String(), e.Exit})
	}
	for i := range max(len(n.OnShutdown), 1) {
		e := n.StopAt(i)
		t.OnShutdown = append(t.OnShutdown, stopEntry{wholeMilliseconds(e.After), calleeWords[e.Call], e.Hang, e.Reason})
	}
}

type word interface {
	~uint8
	String() string
}

func unlessZero[T word](value T) string {
	if value == 0 {
		return ""
	}
	return value.String()
}
