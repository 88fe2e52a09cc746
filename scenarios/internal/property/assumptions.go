package property

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Assumptions says in a line or two what a pass of the properties rests on.
func Assumptions(tree *faults.Node, list []Property) []string {
	text := "It assumed that no worker depends on another"
	if used := (faults.Plan{Tree: tree}).Extensions(); slices.Contains(used, "needs") || slices.Contains(used, "started_by") {
		text += " except as the tree says"
	}
	if slices.ContainsFunc(list, func(p Property) bool { return !p.underAnyFault() }) {
		text += ", that the named faults come after the boot unless they say so, and that starts take no time unless a time is given"
	}
	lines := []string{text + "."}
	for _, p := range list {
		for _, pool := range p.dependentPools(tree) {
			if line := fmt.Sprintf("%s stood for %s; to change that, give the template instances.", pool.Path, spelling.Count(len(pool.targets(tree)), "instance")); !slices.Contains(lines, line) {
				lines = append(lines, line)
			}
		}
		if p.Drains != "" && !takesTimeToStop(NodeAt(tree, p.Drains)) {
			lines = append(lines, p.Drains+" was taken to stop at once, as no time is given for that.")
		}
	}
	for _, p := range list {
		horizon := p.Horizon(tree)
		if i := slices.IndexFunc(p.Faults, func(f Fault) bool { return f.Outage > horizon }); i >= 0 {
			return append(lines, fmt.Sprintf("The outage of %s was played for %s, after which the run only repeats itself.",
				p.Faults[i].Path, spelling.Duration(horizon)))
		}
	}
	return lines
}

// Guesses says what a failing run rests on that the tree does not state, and how to settle it.
func Guesses(tree *faults.Node, trace *model.Trace) (lines []string) {
	i := slices.IndexFunc(trace.Events, func(e model.Event) bool { return e.Kind == model.Started && e.Result == model.StartNameTaken })
	if i < 0 {
		return nil
	}
	path := trace.Paths()[trace.Events[i].Proc]
	line, err := find(tree, path)
	if err != nil || !line[len(line)-1].HoldsName() {
		return nil
	}
	worker := line[len(line)-1]
	if worker.Name == "" {
		lines = append(lines, "This rests on the assumption that "+path+" holds a registered name.",
			"If it has none, delete its maybe_named. If it has one, write `name: NAME` there.")
	}
	if len(worker.OnShutdown) == 0 {
		lines = append(lines, "This rests on the assumption that "+path+" outlives its supervisor for a while, as a worker that traps exits does.",
			"If it does, give its time, as in `on_shutdown: [{after: 20ms}]`. If it ends at once, leave its name out.")
	}
	return lines
}

func takesTimeToStop(n *faults.Node) bool {
	return len(n.OnShutdown) > 0 || slices.ContainsFunc(n.Children, takesTimeToStop)
}
