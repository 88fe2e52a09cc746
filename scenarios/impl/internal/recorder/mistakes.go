package recorder

// These find in a trace the signs of mistakes that adapters and Go libraries both make.

import (
	"slices"

	"github.com/supsim/supsim/model"
)

// startState is how far the start of one process has come.
type startState struct {
	parent    model.Proc
	config    *model.Config // of a supervisor whose init has returned ok
	ended, ok bool
	settled   int // children whose start has ended without an error
}

// startStates returns the state of each start after some events, by process.
func startStates(events []model.Event) map[model.Proc]*startState {
	all := map[model.Proc]*startState{0: {}}
	for _, e := range events {
		switch s := all[e.Proc]; {
		case e.Kind == model.Starting && all[e.By] != nil:
			all[e.Proc] = &startState{parent: e.By}
		case s == nil:
		case e.Kind == model.Inited && s.config == nil:
			s.config = e.Config
		case e.Kind == model.Started:
			if s.ended, s.ok = true, e.Result == model.StartOK; e.Result <= model.StartIgnore {
				all[s.parent].settled++
			}
		}
	}
	return all
}

func (s *startState) childrenStarted() bool {
	return s.config.Strategy == model.Pool || s.settled >= len(s.config.Children)
}

// neverStarted returns the path of a supervisor that had started its children by the violation, and whose own start
// never ends. It finds none if the trace has the start of a supervisor like it: the root, or one below.
func neverStarted(t *model.Trace, v model.Verdict) (path string, found bool) {
	then, finally, paths := startStates(t.Events[:v.Event]), startStates(t.Events), t.Paths()
	reported := map[bool]bool{} // by whether it is the root
	for p, s := range finally {
		reported[p == 1] = reported[p == 1] || s.config != nil && s.ok
	}
	for p := range model.Proc(len(paths)) {
		if s := then[p]; s != nil && s.config != nil && s.childrenStarted() && !finally[p].ended && !reported[p == 1] {
			return paths[p], true
		}
	}
	return "", false
}

// startedEarly returns the path of the supervisor whose start, the violation, ended while its children's were to come.
func startedEarly(t *model.Trace, v model.Verdict) (path string, found bool) {
	e := t.Events[v.Event]
	s := startStates(t.Events[:v.Event])[e.Proc]
	if e.Kind != model.Started || e.Result != model.StartOK || s == nil || s.config == nil || s.childrenStarted() {
		return "", false
	}
	// A supervisor that skips a child, or goes on after a failed one, has no such start.
	rest := t.Events[v.Event:]
	if quiet := slices.IndexFunc(rest, func(e model.Event) bool { return e.Kind == model.Quiet }); quiet >= 0 {
		rest = rest[:quiet]
	}
	later := startStates(t.Events[:v.Event+len(rest)])[e.Proc]
	return t.Paths()[e.Proc], later.settled > s.settled
}

// supervisorExit reports whether an event is the exit of a supervisor.
func supervisorExit(t *model.Trace, e model.Event) bool {
	return e.Kind == model.Exited && slices.ContainsFunc(t.Events, func(s model.Event) bool {
		return s.Kind == model.Starting && s.Proc == e.Proc && s.Spec != nil && s.Spec.Type == model.Supervisor
	})
}
