package harness

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Outages places the scenario's outages in the trace.
func (r *Run) Outages() (outages []property.Outage) {
	if !slices.ContainsFunc(r.Scenario.Steps, func(s faults.Step) bool { return s.Do == faults.DoOutage }) {
		return nil
	}
	reader := r.newFateReader()
	for _, step := range r.Scenario.Steps {
		if step.AtBoot {
			outages = append(outages, property.Outage{Path: step.Path, For: step.For})
		}
	}
	var at time.Duration
	for i, in := range reader.spans {
		if i == 0 || in != reader.spans[i-1] {
			at = reader.events[in.from-1].At
		}
		switch step := r.Scenario.Steps[i]; step.Do {
		case faults.DoWait:
			at += step.For
		case faults.DoOutage:
			if next := slices.IndexFunc(reader.events[in.from:], func(e model.Event) bool { return e.At >= at }); next >= 0 && !step.AtBoot {
				outages = append(outages, property.Outage{Path: step.Path, Event: in.from + next, At: at, For: step.For})
			}
		default:
		}
	}
	return outages
}

// WhyGaveUp explains a property that is broken by, or after, the end of a supervisor that exceeded its intensity.
// It has a sentence for that supervisor, and for each below it that passed the failure up.
// The event is the one at which the first of them had to give up.
func (r *Run) WhyGaveUp() (sentences []string, event int) {
	if r.Verdict.Outcome != model.Violates || r.simulation != nil || IsRule(r.Verdict.Rule) || r.Trace == nil {
		return nil, 0
	}
	reader := r.newFateReader()
	reader.causes = r.causes()
	for p := reader.gaveUpAbove(r.Verdict.Event); reader.causes[p].overIntensity; {
		cause := reader.causes[p]
		last := cause.restarts[len(cause.restarts)-1]
		sentences, event = append(sentences, reader.explain(p, cause)), last.Event
		p = reader.latestChild(p, last.Child, last.Event)
	}
	return sentences, event
}

// gaveUpAbove returns the process of an event or else its nearest ancestor that had given up by then, or 0.
func (r *fateReader) gaveUpAbove(event int) model.Proc {
	if event < 0 || event >= len(r.events) {
		return 0
	}
	p := r.events[event].Proc
	for i := event; i >= 0 && p != 0; i-- {
		if c := r.causes[p]; c.overIntensity && c.restarts[len(c.restarts)-1].Event <= event {
			return p
		} else if e := &r.events[i]; e.Kind == model.Starting && e.Proc == p {
			p = e.By
		}
	}
	return 0
}

// latestChild returns the last process that a supervisor had begun to start under an id by an event, or 0.
func (r *fateReader) latestChild(p model.Proc, id string, event int) model.Proc {
	for i := event; i >= 0; i-- {
		if e := &r.events[i]; e.Kind == model.Starting && e.By == p && e.ID == id {
			return e.Proc
		}
	}
	return 0
}

func (r *fateReader) explain(p model.Proc, c cause) string {
	var children []string
	counts := map[string]int{}
	for _, d := range slices.Backward(c.restarts) {
		child := r.paths[p] + "/" + d.Child
		if counts[child]++; counts[child] == 1 {
			children = append(children, child)
		}
	}
	who := children[0]
	if len(children) > listed {
		who = fmt.Sprintf("%s and %d other children", who, len(children)-1)
	} else if len(children) > 1 {
		for i, child := range children {
			children[i] = fmt.Sprintf("%s (%d)", child, counts[child])
		}
		who = strings.Join(children, ", ")
	}
	from, to := r.events[c.restarts[0].Event].At, r.events[c.restarts[len(c.restarts)-1].Event].At
	if to-from > c.period {
		c.text += ", counted in whole seconds"
	}
	return fmt.Sprintf("%s gave up at %s, as %s: %s needed %s in %s.", r.paths[p], spelling.Duration(to.Round(time.Millisecond)), c.text,
		who, spelling.Count(len(c.restarts), "restart"), spelling.Duration((to - from).Round(time.Millisecond)))
}
