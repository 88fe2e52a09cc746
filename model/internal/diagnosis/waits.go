package diagnosis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/supsim/supsim/model/internal/match"
	"github.com/supsim/supsim/model/internal/spec"
)

// Waits says why a conforming run never became quiet. A busy one was cut off, perhaps for a known reason.
func (s Subject) Waits(root *match.Judgement, busy bool, cut spec.Reason) []string {
	if busy {
		if p, starts := s.mostRestarted(); starts > 1 {
			// Only the player can say "forever": a trace does not show what the scripts would do next.
			return []string{fmt.Sprintf("%s %s: %d attempts since the tree was last quiet", p, cmp.Or(cut, "was still restarting"), starts)}
		}
	}
	var waits []match.Step
	root.Walk(func(j *match.Judgement) {
		for _, step := range j.Steps {
			starting := step.Do == spec.Start && step.Child.Started == s.End
			stopping := (step.Do == spec.Signal || step.Do == spec.Kill) && step.Child.Exited == s.End
			if j.Supervisor.Exited == s.End && (starting || stopping) {
				waits = append(waits, step)
			}
		}
	})
	slices.SortStableFunc(waits, func(a, b match.Step) int { return int(a.Child.Number - b.Child.Number) })
	var lines []string
	for _, w := range waits {
		verb := "stop"
		if w.Do == spec.Start {
			verb = "start"
		}
		lines = append(lines, fmt.Sprintf("%s waits for %s to %s", s.Label(w.Child.Parent.Number), s.Label(w.Child.Number), verb))
	}
	for i := range s.Calls {
		if c := &s.Calls[i]; c.Reply == nil && c.Caller.Number != 0 && c.Caller.Exited == s.End {
			lines = append(lines, fmt.Sprintf("%s waits for %s to answer %s", s.Label(c.Caller.Number), s.Label(c.Callee.Number), c.Op))
		}
	}
	if len(lines) == 0 && s.Procs[1].Started == s.End {
		lines = append(lines, "the driver waits for "+s.Label(1)+" to start")
	}
	return lines
}

// mostRestarted finds the path with the most starts since the last quiet point.
func (s Subject) mostRestarted() (most string, starts int) {
	since, counts := match.Pos(-1), map[string]int{}
	if n := len(s.Quiets); n > 0 {
		since = s.Quiets[n-1]
	}
	for i := len(s.Procs) - 1; i > 0 && s.Procs[i].Starting > since; i-- {
		p := path(&s.Procs[i])
		if counts[p]++; counts[p] > starts {
			most, starts = p, counts[p]
		}
	}
	return most, starts
}
