package match

import "github.com/supsim/supsim/model/internal/spec"

// machine runs the spec of one supervisor against the history.
type machine struct {
	*Matcher
	self   *Process
	signal parentSignal
	// mayBeCutShort says that its execution may end anywhere, because it was killed or outlived the trace.
	mayBeCutShort bool
	abandoned     *Process // the real process, while self stands for one that goes on after its kill

	supervisor supervisor
	cursor
	steps   []Step // those before judged belong to earlier judgements, which point into this slice
	judged  int
	below   []*Judgement
	retries []retry
	marks   []Pos // the undo log of served

	timers timerSet

	delayedDeadEnds int
	phase           phase
	guide           []timedPick // of a guided search, in order of time

	choices  []choice
	deadEnds map[uint64]struct{}
	branches []bool // the answers to either, for every choice so far
	branch   int

	serving     Pos   // the arrival of the message at hand
	call        *Call // that is being served
	countIsOpen bool  // more than one count of live processes would be legal
	decided     decision
	inputs      []spec.Input
	expected    []spec.Action
	scratch     []spec.Action // for actions that are asked for outside of run
	racing      []*Call
	stops       []stop

	best earliest
}

// decision is the restart or the shutdown that the message at hand has led to, if any.
type decision struct {
	at       Pos
	rule     spec.Rule
	byParent bool // the supervisor only obeys, and the rule is that of its parent's stop
}

// cursor is the part of a machine that is saved whole at each choice.
type cursor struct {
	at       Pos // the last event known to precede the supervisor's next action
	outputs  int32
	starts   int32
	settled  int32 // how many children are accounted for
	picked   int32 // all of the guide before this is served
	booted   bool
	signalAt Pos
	unread   unread
	hash     uint64 // of what has been served, and of the retries
	// asked holds the deviations that this execution has decided on, and taken those that it has said yes to.
	asked, taken, takenBelow spec.Deviations
	lost                     *Message
	woke                     wake
	deferred                 *earliest // a mismatch that lies ahead; the execution goes on, as it may fail sooner
}

// outcome is the state of an execution.
type outcome uint8

const (
	proceed  outcome = iota // it fits, and the supervisor goes on
	accepted                // the supervisor's whole life fits
	refused
)

func newMachine(x *Matcher) *machine {
	m := &machine{Matcher: x}
	m.supervisor = supervisor{Server: spec.New(m)}
	return m
}

func (m *machine) judge(j *Judgement, p *Process, signal parentSignal) {
	m.best, m.abandoned = earliest{at: -1}, nil
	ok := m.search(p, signal)
	if !ok && signal.killable && signal.at < m.Never && p.KilledByParent() && m.Allowed.Has(spec.AbandonedSubtreeGoesOn) {
		alive := *p
		alive.Exited, alive.Reason, alive.Orphaned = m.End, "", min(p.Orphaned, p.Exited)
		m.abandoned = p
		ok = m.search(&alive, signal)
		m.taken |= spec.AbandonedSubtreeGoesOn.Set()
	}
	*j = Judgement{
		Supervisor: p, signal: signal, accepted: ok, failsAt: m.best.at, mismatches: m.best.mismatches,
		Below: j.Below[:0], Taken: m.taken | m.takenBelow,
	}
	if ok {
		j.Steps, j.Below, m.judged = m.ownSteps(), append(j.Below, m.below...), len(m.steps)
		if m.lost != nil {
			j.Lost = *m.lost
		}
	}
}

// run gives the spec an input, and then the outcome of each of its actions, until it is idle.
func (m *machine) run(in spec.Input) outcome {
	m.inputs, m.expected = m.inputs[:0], m.supervisor.Step(m.expected[:0], &in)
	for next := 0; ; {
		for expected := m.expected; len(expected) > 0; {
			n, o := m.match(expected)
			if o != proceed {
				return o
			}
			expected = expected[n:]
		}
		if next == len(m.inputs) {
			return proceed
		}
		m.expected = m.supervisor.Step(m.expected[:0], &m.inputs[next])
		if next++; next == len(m.inputs) {
			m.inputs, next = m.inputs[:0], 0
		}
	}
}

// feed queues the outcome of an action, for the caller to complete.
func (m *machine) feed(kind spec.InputKind, id string) *spec.Input {
	in := extend(&m.inputs)
	*in = spec.Input{}
	in.Kind, in.ID = kind, id
	return in
}

// match compares the first of the expected actions with the history, along with those that run in parallel with it. It
// returns how many it has compared.
func (m *machine) match(expected []spec.Action) (int, outcome) {
	a := &expected[0]
	switch a.Do {
	case spec.Start:
		return len(expected), m.matchStarts(expected)
	case spec.Signal, spec.Wait, spec.Kill:
		return len(expected), m.matchStops(expected)
	case spec.CallInit:
		return 1, m.matchInit(a)
	case spec.Answer:
		return 1, m.matchAnswer(a)
	case spec.Return:
		return 1, m.matchReturn(a)
	case spec.Exit:
		return 1, m.matchExit(a)
	case spec.Crash:
		return 1, m.matchCrash(a)
	case spec.SendRetry:
		m.sendRetry(a.ID)
		m.expect(a, m.at, nil).OfSupervisor = a.Spec.Type == spec.Supervisor
		return 1, proceed
	case spec.Delay:
		m.setTimer(a)
	case spec.CancelDelay:
		m.dropTimer(m.timers.placeOf(a.ID))
	case spec.StartAgain, spec.ShutDown:
		if !m.decided.byParent {
			m.decided = decision{at: m.at, rule: a.Rule}
		}
	case spec.LeaveDown:
		// Each retry of a group leaves all of it down, with no event. A step for each child would take quadratic memory.
		if last := &m.steps[len(m.steps)-1]; m.Blame == nil && last.Input == 0 && last.Do == a.Do && last.Rule == a.Rule && last.Cause == a.Cause {
			return 1, proceed
		}
	case spec.Adopt, spec.Accept, spec.CarryOn:
	}
	m.expect(a, m.at, nil)
	return 1, proceed
}

func (m *machine) ownSteps() []Step { return m.steps[m.judged:] }

func (m *machine) addAction(a *spec.Action, at Pos) *Step {
	step := extend(&m.steps)
	*step = Step{}
	step.Do, step.Rule, step.Cause, step.AnyOrder, step.At = a.Do, a.Rule, a.Cause, a.AnyOrder, at
	step.For, step.Restarts, step.Oldest = a.For, a.Counted.Restarts, posOf(a.Counted.Oldest)
	if m.Blame != nil {
		expected := *a
		step.Action = &expected
	}
	return step
}

func (m *machine) addInput(kind spec.InputKind, at, arrived Pos) *Step {
	step := extend(&m.steps)
	*step = Step{}
	if step.Input, step.At, step.Arrived = kind, at, arrived; m.Blame != nil {
		step.Action = new(spec.Action)
	}
	return step
}

// expect adds an action as a step, whether or not an event will confirm it.
func (m *machine) expect(a *spec.Action, at Pos, child *Process) *Step {
	step := m.addAction(a, at)
	step.Child = child
	// The start that follows confirms a decision to restart. If it does not come, describe marks the decision.
	if m.unconfirmed != nil && a.Do != spec.StartAgain && (a.Do != spec.CarryOn || a.Counted.Restarts == 0) {
		m.markUnconfirmed(a, at)
	}
	return step
}

// markUnconfirmed records an action that the supervisor may have got wrong with no event to show it.
func (m *machine) markUnconfirmed(a *spec.Action, at Pos) {
	m.unconfirmed[ActionKind{a.Do, a.Rule, m.QuietAfter(at)}] = struct{}{}
}

// nextOutput is the first thing that the supervisor did which is not yet explained.
func (m *machine) nextOutput() Pos {
	if int(m.outputs) < len(m.self.Outputs) {
		return m.self.Outputs[m.outputs].At
	}
	return m.End
}

// output returns that thing if it is of the given kind and in time, or nil.
func (m *machine) output(do spec.Verb, deadline Pos) *Output {
	if m.nextOutput() < min(m.End, deadline) && m.self.Outputs[m.outputs].Do == do {
		return &m.self.Outputs[m.outputs]
	}
	return nil
}

// nextStart is the first child whose start is not yet explained, or nil.
func (m *machine) nextStart() *Process {
	if int(m.starts) < len(m.self.Children) {
		return m.self.Children[m.starts]
	}
	return nil
}

// deadline is the first event that comes too late for the supervisor's next action.
func (m *machine) deadline() Pos { return m.Deadline(m.self, m.at) }

// await blocks the supervisor until an event, the outcome of action a. Meanwhile it must do nothing.
func (m *machine) await(until Pos, a *spec.Action, child *Process) outcome {
	early := m.nextOutput()
	if !m.LosesExits { // a supervisor that waits for a lost exit blocks its parent, and the tree looks quiet
		early = min(early, m.NextQuiet(m.self, m.at))
	}
	switch {
	case early < min(until, m.self.Exited):
	case until < m.self.Exited:
		m.at = max(m.at, until)
		return proceed
	case m.mayBeCutShort:
		return m.cutShort()
	default:
		early = m.self.Exited
	}
	return m.refuse(Mismatch{At: early, Kind: Interrupted, Expected: *a, Child: child})
}

// include marks child p as accounted for. If p is a supervisor, it must have a legal execution under this signal.
func (m *machine) include(p *Process, signal parentSignal) outcome {
	m.markServed(p.Starting)
	m.settled++
	if !p.IsSupervisor() || m.phase == relaxed {
		return proceed
	}
	j := m.Matcher.judge(p, signal)
	if !j.accepted {
		return m.postpone(earliest{j.failsAt, j.mismatches})
	}
	m.below = append(m.below, j)
	if m.takenBelow |= j.Taken; m.lost == nil && j.Lost.At > 0 {
		m.lost = &j.Lost
	}
	return proceed
}
