package harness

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
)

const leadUp = 12 // events shown up to a violation, and up to the decision to give up that led to it

// reportEvents lists the events that matter to the verdict. Decided is the event at which a supervisor gave up, or 0.
func (r *Run) reportEvents(p *printer, decided int) {
	events := r.Trace.Events[:min(r.Verdict.Event+1, len(r.Trace.Events))]
	described, outages := (&model.Trace{Events: events}).Describe(), r.Outages()
	shown := r.namedEvents(events)
	for i := range events {
		if i >= len(events)-leadUp || i <= decided && i > decided-leadUp && decided > 0 {
			shown = append(shown, i)
		}
	}
	outages = slices.DeleteFunc(outages, func(o property.Outage) bool { return o.Event >= len(events) })
	for _, o := range outages[max(len(outages)-listed, 0):] {
		shown = append(shown, o.Event)
	}
	slices.Sort(shown)
	shown = slices.Compact(shown)

	spell := func(at time.Duration) string {
		if r.Trace.Dialect.Slack > 0 {
			at = at.Round(time.Millisecond)
		}
		return at.String()
	}
	width := 0
	for _, i := range shown {
		width = max(width, len(spell(events[i].At)))
	}
	p.line("")
	if len(shown) > 0 && shown[0] > 0 {
		p.line("  Events (%d earlier ones left out):", shown[0])
	} else {
		p.line("  Events:")
	}
	for n, i := range shown {
		if n > 0 && i > shown[n-1]+1 {
			p.line("    %*s  (%d left out)", width, "", i-shown[n-1]-1)
		}
		for _, o := range outages {
			if o.Event == i {
				p.line("    %*s  %s", width, spell(o.At), o)
			}
		}
		mark := " "
		if i == r.Verdict.Event && r.Verdict.Missing != "" {
			p.line("  > %*s  %s", width, "", r.Verdict.What)
		} else if i == r.Verdict.Event {
			mark = ">"
		}
		p.line("  %s %*s  %s", mark, width, spell(events[i].At), clip(described[i]))
	}
}

// namedInVerdict matches a path below the root, without the number of its process, or a call.
var namedInVerdict = regexp.MustCompile(`[^\s/]+/[^\s#,;:]+|call \d+`)

// namedEvents returns the latest event of each child that the verdict names or marks, each call that it names, and the
// latest fault. In a wide tree these can lie far before the violation.
func (r *Run) namedEvents(events []model.Event) (found []int) {
	if len(events) == 0 {
		return nil
	}
	paths, last := r.Trace.Paths(), len(events)-1
	subject := func(e *model.Event) string {
		if e.Kind == model.Called || e.Kind == model.Replied {
			return fmt.Sprint("call ", e.Seq)
		} else if e.Proc > 1 && int(e.Proc) < len(paths) {
			return paths[e.Proc]
		}
		return ""
	}
	wanted := map[string]bool{subject(&events[last]): true}
	for _, name := range namedInVerdict.FindAllString(r.Verdict.What+" "+strings.Join(r.Verdict.Allowed, " "), listed) {
		wanted[name] = true
	}
	faulted := false
	for i := last - 1; i >= 0; i-- {
		name, isFault := subject(&events[i]), events[i].Kind == model.Faulted
		if name != "" && wanted[name] || isFault && !faulted {
			found = append(found, i)
		}
		wanted[name], faulted = false, faulted || isFault
	}
	return found
}
