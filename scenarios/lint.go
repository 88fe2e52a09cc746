package scenarios

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// LintReport is what [Lint] finds in a tree.
type LintReport struct {
	Warnings []Warning // parents before their children, and then names that are taken
	// LongestShutdown is how long the specs let a stop of the root take, or [model.Infinity] if they set no bound.
	LongestShutdown model.Shutdown
	// Notes tell of settings that look like a risk and are none.
	Notes []Warning
}

// Warning is one risk in a tree.
type Warning struct {
	Check   string `json:"check"`   // such as "no-burst"; docs/lint.md lists them
	Path    string `json:"path"`    // a pool's children stand under their template's id
	Message string `json:"message"` // the risk in this tree's numbers, the threshold, and what to change
}

// Lint warns of the settings in a tree that OTP's design guide advises against. OTP's defaults get no warning.
// It reads specs and flags, not scripts.
func Lint(tree *faults.Node) LintReport {
	if tree == nil {
		return LintReport{}
	}
	l := linter{named: map[string]string{}}
	l.supervisor(tree, tree.ID, nil)
	l.names(tree, tree.ID, false)
	return LintReport{l.warnings, longestShutdown(tree), l.notes}
}

type linter struct {
	warnings, notes []Warning
	named           map[string]string // the path that registers each name first
}

func (l *linter) warn(check, path, format string, args ...any) {
	l.warnings = append(l.warnings, Warning{check, path, fmt.Sprintf(format, args...)})
}

// supervisor lints n and all below it. Above holds the supervisors that restart n when it gives up,
// from the top down; it is nil for the root.
func (l *linter) supervisor(n *faults.Node, path string, above []*faults.Node) {
	if above == nil && n.AutoShutdown != model.Never {
		l.warn("root-auto-shutdown", path, "auto_shutdown is %s at the root, so the end of significant children "+
			"ends the whole application; move them under a transient or temporary supervisor", n.AutoShutdown)
	}
	if n.Strategy == model.Pool && n.AutoShutdown != model.Never {
		l.warn("pool-auto-shutdown", path, "auto_shutdown is %s in a pool, which OTP 25 takes but OTP 27 refuses as invalid flags; "+
			"leave it out, or give the significant children a supervisor that is no pool", n.AutoShutdown)
	}
	for _, cause := range refusals(n) {
		l.warn("invalid-spec", path, "it will refuse to start: %s", cause)
	}
	if n.Strategy == model.Pool && len(n.Children) == 0 {
		l.warn("invalid-spec", path, "a pool needs one template, and has 0; write a DynamicSupervisor or a Task.Supervisor with one child "+
			"that stands for those added at run time, as in `children: [{id: child, restart: permanent}]`")
	}
	levels := append(slices.Clip(above), n)
	if n.Strategy == model.Pool {
		l.emptyPool(path, levels)
		levels = []*faults.Node{n}
	}
	if len(n.Children) == 0 || slices.ContainsFunc(n.Children, usesIntensity) {
		l.restartLimit(n, path)
		l.product(path, levels)
	}
	for _, child := range n.Children {
		childPath := path + "/" + child.ID
		l.child(child, childPath)
		l.backoff(n, child, childPath)
		switch {
		case child.Type != model.Supervisor:
		case child.Restart == model.Permanent && !child.Backoff.Forever:
			l.supervisor(child, childPath, levels)
		default: // giving up is a clean exit, after which this child stays down, or is restarted without counting
			l.supervisor(child, childPath, []*faults.Node{})
		}
	}
}

func (l *linter) child(n *faults.Node, path string) {
	if n.Type == model.Worker {
		if n.Shutdown == model.Infinity {
			l.warn("worker-infinity", path, "a worker with shutdown infinity holds up every stop and restart above it for as long "+
				"as it hangs; give it a time limit")
		}
		return
	}
	if n.Shutdown != model.Infinity {
		need := "have no time limit"
		if limit := longestShutdown(n); limit != model.Infinity {
			need = "may take " + shutdownText(limit)
		}
		l.warn("finite-supervisor-shutdown", path, "a supervisor with shutdown %s can be killed before its children have stopped, "+
			"and they then outlive it (they %s); use infinity", shutdownText(n.Shutdown), need)
	}
	if n.Restart == model.Permanent && n.AutoShutdown != model.Never {
		l.warn("permanent-auto-shutdown", path, "auto_shutdown is %s, but the child is permanent, so it is restarted whenever "+
			"it shuts down and uses up its parent's intensity; make it transient or temporary", n.AutoShutdown)
	}
}

// refusals lists why the spec forbids a supervisor's flags or children.
func refusals(n *faults.Node) (causes []string) {
	if n.Period <= 0 {
		causes = append(causes, "the period must be longer than 0")
	}
	if n.Strategy == model.Pool && len(n.Children) > 1 {
		causes = append(causes, fmt.Sprintf("a pool needs one template, and has %d", len(n.Children)))
	}
	if n.Strategy != model.Pool && n.MaxChildren != 0 {
		causes = append(causes, "max_children is only for a pool")
	}
	seen := map[string]int{}
	for _, child := range n.Children {
		if seen[child.ID]++; seen[child.ID] == 2 {
			causes = append(causes, "the id "+spelling.Quote(child.ID)+" is used more than once")
		}
		switch {
		case child.Significant && child.Restart == model.Permanent:
			causes = append(causes, spelling.Quote(child.ID)+" is significant, so it cannot be permanent")
		case child.Significant && n.AutoShutdown == model.Never:
			causes = append(causes, spelling.Quote(child.ID)+" is significant, which needs an auto_shutdown other than never")
		}
	}
	return causes
}

// names warns of each registered name that a second process asks for.
func (l *linter) names(n *faults.Node, path string, inPool bool) {
	if n.StartAt(0).Result == faults.StartIgnore {
		return
	}
	switch first, taken := l.named[n.Name]; {
	case n.Name == "":
	case taken && !inPool:
		l.warn("name-taken", path, "the name %s is taken by %s, so this start fails, and the root can never start; give one of them another name",
			spelling.Quote(n.Name), first)
	case inPool:
		l.warn("name-taken", path, "every instance of the pool asks for the name %s, so at most one can start; leave the name out", spelling.Quote(n.Name))
	default:
		l.named[n.Name] = path
	}
	for _, child := range n.Children {
		l.names(child, path+"/"+child.ID, inPool || n.Strategy == model.Pool)
	}
}
