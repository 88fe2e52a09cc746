package harness

import (
	"slices"
	"time"

	"github.com/supsim/supsim/model"
)

// causes says why supervisors shut down. The model cannot follow a live trace, in which workers do as they please,
// nor one with links, so there the ends that each supervisor had to answer with a restart are counted.
func (r *Run) causes() map[model.Proc]cause {
	if !r.live && !slices.Contains(r.Scenario.Extensions(), "links") {
		return causesOfShutdown(r.Trace)
	}
	causes, lives, events := map[model.Proc]cause{}, []*life{{}}, r.Trace.Events
	for i := range events {
		e := &events[i]
		if e.Kind == model.Starting {
			lives = append(lives, &life{start: e})
		}
		p, failed := lives[e.Proc], false
		switch e.Kind {
		case model.Inited:
			if e.Config != nil {
				p.flags = &e.Config.Flags
			}
		case model.Faulted:
			p.faulted = true
		case model.Signalled:
			p.signalled = true
		case model.Started:
			failed = e.Result != model.StartOK && e.Result != model.StartIgnore
		case model.Exited:
			if restarts := p.excess(events); restarts != nil && e.Reason == model.ReasonShutdown {
				causes[e.Proc] = cause{true, allows(*p.flags), restarts, p.flags.Period}
			}
			// Any other end is a stop from above: a supervisor's, a kill, or the answer to a signal.
			failed = p.faulted || causes[e.Proc].overIntensity || p.flags == nil && !p.signalled && e.Reason != model.ReasonKilled
		default:
		}
		if failed && (p.start.Spec.Restart == model.Permanent || p.start.Spec.Restart == model.Transient && !e.Reason.Clean()) {
			parent := lives[p.start.By]
			parent.restarts = append(parent.restarts, model.Decision{Event: i, Child: p.start.ID})
		}
	}
	return causes
}

// life is what a live trace has shown of one process.
type life struct {
	start              *model.Event
	flags              *model.Flags // of a supervisor
	faulted, signalled bool
	restarts           []model.Decision
}

// excess returns a supervisor's last restarts if they are one more than it allows in its period, which OTP counts in whole seconds.
func (p *life) excess(events []model.Event) []model.Decision {
	if p.flags == nil || len(p.restarts) <= p.flags.Intensity {
		return nil
	}
	last := p.restarts[len(p.restarts)-p.flags.Intensity-1:]
	if events[last[len(last)-1].Event].At-events[last[0].Event].At >= p.flags.Period+time.Second {
		return nil
	}
	return last
}
