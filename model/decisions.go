package model

import (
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
	// ShutDown is set if it began to stop its children, in order to end.
	ShutDown bool
	// Automatic is set if the end of significant children was the cause of that.
	Automatic bool
}

// Decisions returns the decisions behind a trace, each supervisor's in order, as far as the trace conforms. Where a
// race allows several executions, they are those of one.
func Decisions(t *Trace) []Decision {
	var c Checker
	known := *t
	for range 4 {
		v, judged := c.prepare(&known)
		if !judged {
			r := c.match()
			if !r.Accepted && c.index.Slack > 0 {
				c.index.SetSlack(match.EndOfTime)
				r = c.match()
			}
			if r.Accepted {
				return c.index.decisions(r.Root)
			}
			v = c.violation()
		}
		if v.Event < 1 {
			break
		}
		cut := Event{At: known.Events[v.Event-1].At, Kind: Ended, Ending: CutOff}
		known.Events = append(slices.Clip(known.Events[:v.Event]), cut)
	}
	return nil
}

func (x *index) decisions(root *match.Judgement) (decisions []Decision) {
	root.Walk(func(j *match.Judgement) {
		for i := range j.Steps {
			step := &j.Steps[i]
			d := Decision{Supervisor: j.Supervisor.Number, Event: x.origin(step.At+1) - 1, Restarts: int(step.Restarts), ShutDown: step.Do == spec.ShutDown}
			d.Automatic = d.ShutDown && (step.Rule == spec.RuleAutoAny || step.Rule == spec.RuleAutoAll)
			if step.Do == spec.Adopt {
				d.Adopted = x.events[d.Event].Config
			}
			if d.Adopted != nil || d.Restarts > 0 || d.ShutDown {
				decisions = append(decisions, d)
			}
		}
	})
	return decisions
}
