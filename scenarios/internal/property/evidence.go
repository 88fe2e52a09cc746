package property

import (
	"fmt"
	"slices"
	"sync"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Evidence gathers what the passing runs of a search have tested. A claim holds of any run in which its faults
// never fire or its subject never runs, so a search of only such runs is no pass. It is safe for concurrent use.
type Evidence struct {
	mu      sync.Mutex
	tree    *faults.Node
	missing []goal
}

// goal is something that must happen in at least one run.
type goal struct {
	lack  string // says that it never did
	shown func(e *model.Event, path string) bool
	// atStop asks for it during the final stop.
	atStop bool
}

// NewEvidence returns the evidence of no run.
func NewEvidence(p Property, tree *faults.Node) *Evidence {
	var goals []goal
	for _, f := range p.Faults {
		targets := map[string]bool{}
		for _, path := range f.targets(tree) {
			targets[path] = true
		}
		goals = append(goals, goal{
			lack: fmt.Sprintf("the fault %q never fired, as %s was not running", f, f.Path),
			shown: func(e *model.Event, path string) bool {
				return targets[path] && (IsCrash(e) || f.Boot && e.Kind == model.Started && e.Result == model.StartError)
			},
		})
	}
	if p.underAnyFault() {
		goals = append(goals, goal{lack: "no fault fired, as no child was running", shown: func(e *model.Event, _ string) bool { return e.Kind == model.Faulted }})
	}
	for _, subject := range p.Paths() {
		subject = Instance(tree, subject)
		goals = append(goals, goal{lack: subject + " never ran", shown: func(e *model.Event, path string) bool {
			return e.Kind == model.Started && e.Result == model.StartOK && path == subject
		}})
		if p.aboutStops() {
			goals = append(goals, goal{lack: subject + " was never running when the stop came", atStop: true, shown: func(e *model.Event, path string) bool {
				return e.Kind == model.Exited && path == subject
			}})
		}
	}
	if p.StopsWithin != 0 {
		goals = append(goals, goal{lack: tree.ID + " always ended before it could be stopped", atStop: true, shown: func(e *model.Event, _ string) bool {
			return e.Kind == model.Exited && e.Proc == 1
		}})
	}
	return &Evidence{tree: tree, missing: goals}
}

// Add takes a run in which the property held. One that never came to rest shows nothing.
func (v *Evidence) Add(trace *model.Trace) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if len(v.missing) == 0 || trace.Events[len(trace.Events)-1].Ending != model.Finished {
		return
	}
	paths := trace.Paths()
	stop := slices.IndexFunc(trace.Events, func(e model.Event) bool { return stopsRoot(&e, v.tree) })
	v.missing = slices.DeleteFunc(v.missing, func(g goal) bool {
		events := trace.Events
		if g.atStop && stop < 0 {
			return false
		} else if g.atStop {
			events = events[stop:]
		}
		return slices.ContainsFunc(events, func(e model.Event) bool { return g.shown(&e, paths[e.Proc]) })
	})
}

// Missing says why the runs so far have not tested the property, or returns "".
func (v *Evidence) Missing() string {
	if len(v.missing) == 0 {
		return ""
	}
	return v.missing[0].lack
}
