package harness

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// The fates of a root, as JSON spells them.
const (
	fateRan          = "ran"
	fateNeverStarted = "never_started"
	fateGaveUp       = "gave_up"
	fateEnded        = "ended" // it was killed, was stopped by a step, or shut down with its significant children
)

// listed is how many notes of one kind are shown.
const listed = 5

// Fate tells what became of the tree before the final stop, where the verdict says only that its supervisors behaved.
// Root is "ran", "never_started", "gave_up" or "ended". There are no notes if every step took effect and the tree ran whole.
func (r *Run) Fate() (root string, notes []string) {
	reader := r.newFateReader()
	reader.causes = r.causes()
	if why := reader.whyNotStarted(); why != "" {
		return fateNeverStarted, []string{"The root never started: " + why + "."}
	}
	root = fateRan
	var gaveUp []string
	counts, first := map[string]int{}, map[string]string{}
	for i, e := range reader.events[:reader.finalStop] {
		switch path, cause := reader.paths[e.Proc], reader.causes[e.Proc]; {
		case e.Kind != model.Exited:
		case e.Proc == 1:
			root, notes = reader.rootEnd(i)
		case cause.overIntensity:
			if counts[path]++; counts[path] == 1 {
				gaveUp, first[path] = append(gaveUp, path), reader.when(i)+": "+cause.text
			}
		}
	}
	for i, path := range gaveUp {
		if gaveUp[i] = path + " gave up " + first[path] + "."; counts[path] > 1 {
			gaveUp[i] = fmt.Sprintf("%s gave up %d times, first %s.", path, counts[path], first[path])
		}
	}
	notes = slices.Concat(shortened(gaveUp, "supervisors gave up"), notes)
	if root == fateRan {
		notes = append(notes, shortened(reader.down(), "children were down")...)
	}
	notes = append(notes, shortened(reader.idleSteps(), "steps did nothing")...)
	return root, notes
}

func shortened(notes []string, what string) []string {
	if len(notes) <= listed+1 {
		return notes
	}
	return append(notes[:listed], fmt.Sprintf("%d more %s.", len(notes)-listed, what))
}

type fateReader struct {
	plan   faults.Plan
	events []model.Event
	paths  []string
	causes map[model.Proc]cause

	spans     []span // of each step that was played
	finalStop int    // the event with which the final stop begins, or the number of events
}

func (r *Run) newFateReader() *fateReader {
	reader := &fateReader{plan: r.Scenario.Plan, events: r.Trace.Events, paths: r.Trace.Paths()}
	reader.divide()
	return reader
}

// cause is why a supervisor shut down by its own decision.
type cause struct {
	overIntensity bool
	text          string
	restarts      []model.Decision // within its period, of which the last was one too many
	period        time.Duration
}

func causesOfShutdown(trace *model.Trace) map[model.Proc]cause {
	causes, flags, restarts := map[model.Proc]cause{}, map[model.Proc]model.Flags{}, map[model.Proc][]model.Decision{}
	for _, d := range model.Decisions(trace) {
		if d.Adopted != nil {
			flags[d.Supervisor] = d.Adopted.Flags
		}
		if d.Restarts > 0 {
			earlier := restarts[d.Supervisor]
			restarts[d.Supervisor] = append(earlier[len(earlier)+1-d.Restarts:], d)
		}
		switch f := flags[d.Supervisor]; {
		case d.Automatic:
			causes[d.Supervisor] = cause{text: "its significant children had ended"}
		case d.ShutDown && len(restarts[d.Supervisor]) > f.Intensity:
			causes[d.Supervisor] = cause{true, allows(f), restarts[d.Supervisor], f.Period}
		}
	}
	return causes
}

func allows(f model.Flags) string {
	return fmt.Sprintf("it allows %s in %s", spelling.Count(f.Intensity, "restart"), spelling.Duration(f.Period))
}

func (r *fateReader) whyNotStarted() string {
	var failed *model.Event // the last of a chain of failed starts is the root's, and the first is the cause
	for i := range r.events {
		e := &r.events[i]
		if e.Kind != model.Started {
			continue
		}
		if e.Result != model.StartOK && e.Result != model.StartIgnore && (failed == nil || !strings.HasPrefix(r.paths[failed.Proc], r.paths[e.Proc]+"/")) {
			failed = e
		}
		switch {
		case e.Proc != 1:
		case e.Result == model.StartOK:
			return ""
		case e.Result == model.StartIgnore:
			return "its init returned ignore"
		case failed.Result == model.StartNameTaken:
			return r.paths[failed.Proc] + " found its name taken"
		case slices.ContainsFunc(r.events, func(init model.Event) bool { return init.Proc == failed.Proc && init.Config != nil }):
			return r.paths[failed.Proc] + " refused its flags or child specs; `simrun lint` says why"
		default:
			return "the start of " + r.paths[failed.Proc] + " failed"
		}
	}
	return "its start never returned"
}

func (r *fateReader) rootEnd(event int) (string, []string) {
	switch cause, reason := r.causes[1], r.events[event].Reason; {
	case reason == model.ReasonKilled || cause.text == "":
		return fateEnded, []string{fmt.Sprintf("The root ended with %s %s.", reason, r.when(event))}
	case cause.overIntensity:
		return fateGaveUp, []string{fmt.Sprintf("The root gave up %s: %s.", r.when(event), cause.text)}
	default:
		return fateEnded, []string{fmt.Sprintf("The root shut down %s: %s.", r.when(event), cause.text)}
	}
}

// down lists the children that had run, but were down at the final stop. Those below a supervisor that is down are left out.
func (r *fateReader) down() (notes []string) {
	last := map[string]*model.Event{}
	var order []string
	for i := range r.events[:r.finalStop] {
		e := &r.events[i]
		switch path := r.paths[e.Proc]; {
		case e.Kind == model.Started && e.Result == model.StartOK:
			if last[path] == nil {
				order = append(order, path)
			}
			last[path] = e
		case e.Kind == model.Exited && last[path] != nil && last[path].Proc == e.Proc:
			last[path] = e
		}
	}
	// If the final stop did not wait for quiet, a child that is down may only be restarting.
	if r.finalStop == len(r.events) || r.events[r.finalStop-1].Kind != model.Quiet {
		return nil
	}
	for _, path := range order {
		if parent := last[path[:max(strings.LastIndexByte(path, '/'), 0)]]; last[path].Kind == model.Exited && parent != nil && parent.Kind != model.Exited {
			notes = append(notes, fmt.Sprintf("%s ended with %s, and was still down at the end.", path, last[path].Reason))
		}
	}
	return notes
}
