package model

import (
	"cmp"
	"slices"

	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

// Decision is something that a supervisor must have decided, which no event shows.
type Decision struct {
	Supervisor Proc
	Event      int // the last that is known to precede it
	// Adopted is set if it took these flags and specs from init.
	Adopted *Config
	// Restarts is set if it counted a restart: so many are then within its period.
	Restarts int
	Child    string // the id of the child that this restart was for
	// ShutDown is set if it began to stop its children, in order to end.
	ShutDown bool
	// Automatic is set if the end of significant children was the cause of that.
	Automatic bool
	// Unknown ends the decisions of a supervisor in a trace that does not conform: nothing says what it decided after Event.
	Unknown bool
}

// Decisions returns the decisions behind a trace, each supervisor's in order, as far as the trace conforms. Where a
// race allows several executions, they are those of one.
func Decisions(t *Trace) []Decision {
	var c Checker
	known, refused := *t, false
	for range 4 {
		v, judged := c.prepare(&known)
		if !judged {
			c.options.Blame = func(*match.Mismatch, []match.Step) match.Blame { return match.Blame{} } // so that steps keep their actions
			r := c.match()
			if !r.Accepted && c.index.Slack > 0 {
				c.index.SetSlack(match.EndOfTime)
				r = c.match()
			}
			if r.Accepted {
				return c.index.decisions(r.Root, refused)
			}
			v = c.violation()
		}
		if v.Event < 1 {
			break
		}
		cut := Event{At: known.Events[v.Event-1].At, Kind: Ended, Ending: CutOff}
		known.Events, refused = append(slices.Clip(known.Events[:v.Event]), cut), true
	}
	return nil
}

func (x *index) decisions(root *match.Judgement, refused bool) (decisions []Decision) {
	root.Walk(func(j *match.Judgement) {
		first, child := len(decisions), ""
		for i := range j.Steps {
			step := &j.Steps[i]
			child = cmp.Or(step.Action.ID, child)
			d := Decision{Supervisor: j.Supervisor.Number, Event: x.origin(step.At+1) - 1, Restarts: int(step.Restarts), ShutDown: step.Do == spec.ShutDown}
			d.Automatic = d.ShutDown && (step.Rule == spec.RuleAutoAny || step.Rule == spec.RuleAutoAll)
			if step.Do == spec.Adopt {
				d.Adopted = x.events[d.Event].Config
			}
			if d.Restarts > 0 {
				d.Child = child
			}
			if d.Adopted != nil || d.Restarts > 0 || d.ShutDown {
				decisions = append(decisions, d)
			}
		}
		if p := j.Supervisor; refused && p.Exited == x.End && (p.OK || p.Started == x.End) {
			decisions = append(decisions[:first], x.carriedOut(p, decisions[first:])...)
		}
	})
	return decisions
}

// carriedOut cuts the decisions of a supervisor that is alive at a violation before the first that only the spec
// made: to shut down, or since the last quiet point to make a restart that has no start of its own.
func (x *index) carriedOut(p *process, decisions []Decision) []Decision {
	quiet, starts := -1, p.Children
	if n := len(x.Quiets); n > 0 {
		quiet = x.origin(x.Quiets[n-1])
	}
	for i, d := range decisions {
		pending := d.Restarts > 0 && d.Event >= quiet
		for pending && len(starts) > 0 {
			pending, starts = x.origin(starts[0].Starting) <= d.Event, starts[1:]
		}
		if pending || d.ShutDown {
			return append(decisions[:i], Decision{Supervisor: p.Number, Event: d.Event, Unknown: true})
		}
	}
	return append(decisions, Decision{Supervisor: p.Number, Event: len(x.events) - 2, Unknown: true})
}
