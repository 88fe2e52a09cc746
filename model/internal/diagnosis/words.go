package diagnosis

import (
	"cmp"
	"fmt"

	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

// Returns describes the reply to a call.
func Returns(seq int32, op spec.Op, reply *spec.Reply) string {
	return fmt.Sprintf("call %d, %s, returns %s", seq, op, cmp.Or(reply.Text(op), "no children"))
}

func path(p *match.Process) string {
	if p.Parent.Number == 0 {
		return p.ID
	}
	return path(p.Parent) + "/" + p.ID
}

// expected describes the action that was expected.
func (s Subject) expected(m *match.Mismatch) string {
	a, self := &m.Expected, s.Label(m.Supervisor.Number)
	child := ""
	if m.Child != nil {
		child = s.Label(m.Child.Number)
	}
	switch {
	case actsAfterItsEnd(m):
		return self + " does nothing, as it has ended"
	case m.Kind == match.Unprompted:
		return self + " does nothing, as it has nothing to serve"
	case m.Kind == match.SameID:
		return "each child of the pool " + self + " has an id of its own"
	case m.Kind == match.Interrupted && a.Do == spec.Start:
		return "the start of " + child + " returns"
	case m.Kind == match.Interrupted && m.Child != nil && (m.Child.Stopped < m.At || m.Child.IsSupervisor()):
		return child + " ends"
	case m.Kind == match.Premature && m.Child != nil:
		return child + " is left alone until its turn"
	}
	switch a.Do {
	case spec.CallInit:
		return expectedInit(m, self)
	case spec.Start:
		return path(m.Supervisor) + "/" + a.ID + " begins to start"
	case spec.Delay:
		return fmt.Sprintf("%s/%s is restarted after a delay of %s", path(m.Supervisor), a.ID, span(a))
	case spec.Signal:
		return child + " gets the stop signal " + string(cmp.Or(a.Reason, spec.ReasonShutdown))
	case spec.Wait:
		if a.For == spec.Forever {
			return child + " is left to end by itself"
		}
		return fmt.Sprintf("%s has %s to end by itself", child, a.For)
	case spec.Kill:
		if a.Rule == spec.RuleShutdownTimeout {
			return fmt.Sprintf("%s is killed %s after its stop signal", child, a.For)
		}
		return child + " is killed"
	case spec.Answer:
		if m.Kind == match.Premature {
			return fmt.Sprintf("call %d, %s, waits until the supervisor has done its part", m.Call.Seq, m.Call.Op)
		}
		return Returns(m.Call.Seq, m.Call.Op, a.Reply)
	case spec.Return:
		return expectedReturn(m, self)
	case spec.Crash:
		return self + " crashes"
	default:
		return self + " exits with " + string(cmp.Or(a.Reason, "any reason"))
	}
}

func actsAfterItsEnd(m *match.Mismatch) bool {
	return m.Kind == match.Unprompted && m.Next != nil && m.Next.At == m.At && m.Supervisor.Exited < m.At
}

func span(delay *spec.Action) string {
	if delay.Jitter == 0 {
		return delay.For.String()
	}
	return fmt.Sprintf("%s to %s", delay.For-delay.Jitter, delay.For)
}

func expectedInit(m *match.Mismatch, self string) string {
	switch {
	case m.Expected.Rule == spec.RuleNameFreed:
		return self + " takes its name, which nobody holds"
	case m.Expected.Rule == spec.RuleReload && m.Kind != match.Interrupted:
		return "init of " + self + " is called again"
	}
	return "init of " + self + " returns"
}

func expectedReturn(m *match.Mismatch, self string) string {
	switch {
	case m.Kind == match.Premature:
		return self + " goes on with its children before its start returns"
	case m.Expected.Result == spec.StartNameTaken:
		return "the start of " + self + " fails, as the name " + m.Supervisor.Spec.Name + " is taken"
	}
	return "the start of " + self + " returns " + m.Expected.Result.String()
}

// what describes a violation that no single event shows. For a missing action it also returns the path that it
// concerns.
func (s Subject) what(m *match.Mismatch) (sentence, missingAt string) {
	p, self := m.Supervisor, s.Label(m.Supervisor.Number)
	switch {
	case s.crashed(m):
		return fmt.Sprintf("%s crashed with %s", self, p.Reason), ""
	case actsAfterItsEnd(m) && m.Next.Do == spec.Start:
		return s.Label(m.Next.Child.Number) + " starts after its supervisor has ended", ""
	case m.Blame.How == match.Missing:
		return s.missing(m)
	case p.Refusal != "" && p.Started >= m.At && s.goesDown(m):
		return fmt.Sprintf("%s refused to start: %s", self, p.Refusal), ""
	case m.Blame.Against == spec.CarryOn && p.OK && s.goesDown(m):
		return self + " shut down, and had to carry on", ""
	case m.Blame.Against == spec.ShutDown && m.NextStart != nil:
		return self + " carried on, and had to shut down", ""
	}
	for _, c := range p.Calls {
		if c.Replied == m.At && c.Refusal != "" {
			return fmt.Sprintf("%s refused call %d, %s: %s", self, c.Seq, c.Op, c.Refusal), ""
		}
	}
	return "", ""
}

func (s Subject) missing(m *match.Mismatch) (sentence, at string) {
	p, a := m.Supervisor, &m.Expected
	// Something that does come, but too late, is not said never to have come.
	adverbs := func(comes bool, verb string) string {
		if comes {
			return "not " + verb + " in time"
		}
		return "never " + verb
	}
	if m.Blame.Against == spec.StartAgain && a.Do != spec.Start {
		restart := *m
		restart.Expected = spec.Action{Do: spec.Start, ID: m.Blame.ID}
		return s.missing(&restart)
	}
	switch a.Do {
	case spec.Delay:
		at = path(p) + "/" + a.ID
		return fmt.Sprintf("%s was not restarted after its delay of %s", at, span(a)), at
	case spec.Start:
		at = path(p) + "/" + a.ID
		if a.Rule == spec.RuleStartOrder || a.Rule == spec.RuleForgetsChanges || a.Rule == spec.RuleCallStartChild {
			return at + " was " + adverbs(s.startsLater(m), "started"), at
		}
		return at + " was " + adverbs(s.startsLater(m), "restarted"), at
	case spec.Signal:
		return s.Label(m.Child.Number) + " was " + adverbs(m.Child.Signalled < s.NextQuiet(p, m.Since) && m.Child.Signalled < s.End, "asked to stop"), path(m.Child)
	case spec.Kill:
		return s.Label(m.Child.Number) + " was " + adverbs(m.Child.KilledByParent(), "killed"), path(m.Child)
	case spec.Answer:
		return fmt.Sprintf("call %d, %s, was %s", m.Call.Seq, m.Call.Op, adverbs(m.Call.Reply != nil, "answered")), cmp.Or(path(p), m.Call.Sup)
	case spec.Return:
		return "the start of " + s.Label(p.Number) + " has " + adverbs(p.Started < s.End, "returned"), path(p)
	case spec.CallInit:
		return "init of " + s.Label(p.Number) + " was not called again", path(p)
	default:
		return s.Label(p.Number) + " has " + adverbs(p.Exited < s.End, "exited"), path(p)
	}
}
