package scenarios

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/alike"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// LintReport is what [Lint] finds in a tree.
type LintReport struct {
	Warnings []Warning // parents before their children; then failures that never escalate, and names that are taken
	// LongestShutdown is how long the specs let a stop of the root take, or [model.Infinity] if they set no bound.
	LongestShutdown model.Shutdown
	// Notes tell of settings that look like a risk and are none.
	Notes []Warning
}

// Warning is one risk in a tree. Siblings with the same risk share one, and so do the children of alike siblings.
type Warning struct {
	Check   string   `json:"check"`   // such as "no-burst"; docs/lint.md lists them
	Path    string   `json:"path"`    // a pool's children stand under their template's id
	Paths   []string `json:"paths"`   // all that share it, from Path on
	Message string   `json:"message"` // the risk in this tree's numbers, the threshold, and what to change
}

// Where spells all the paths of a warning as one, such as root/acceptor-(1..100).
func (w Warning) Where() string { return alike.Spell(w.Paths) }

// Lint warns of the settings in a tree that OTP's design guide advises against, and of scripts that do not suit them.
// OTP's defaults get no warning.
func Lint(tree *faults.Node) LintReport {
	report, _ := Scenario{Plan: faults.Plan{Tree: tree}}.Lint() // only a path to skip can be wrong
	return report
}

// Lint is like [Lint], and knows the scenario's defaults and properties. It leaves out the subtrees at the paths to skip,
// in which * stands for any text within an id. A path that fits no node is an error.
func (s Scenario) Lint(skip ...string) (LintReport, error) {
	if s.Tree == nil {
		return LintReport{}, nil
	}
	l := linter{claims: s.Properties, wholeSeconds: s.Defaults != "", named: map[string]string{}, skipped: map[string]bool{}, needed: map[string]bool{}}
	for _, path := range skip {
		nodes, err := nodesAt(s.Tree, path)
		if err != nil {
			return LintReport{}, err
		}
		for _, n := range nodes {
			l.skipped[n.path] = true
		}
	}
	root := located{s.Tree, s.Tree.ID}
	l.survey(root, false)
	l.supervisor(s.Tree, root.path, nil)
	l.escalation(timesOf(root, nil), nil)
	l.names(s.Tree, root.path, false)
	index := alike.New(s.Tree)
	return LintReport{l.once(l.warnings, index), longestShutdown(s.Tree), l.once(l.notes, index)}, nil
}

type linter struct {
	claims          []Property
	wholeSeconds    bool // restarts are counted as OTP counts them
	warnings, notes []finding
	named           map[string]string // the path that registers each name first
	skipped         map[string]bool
	needed          map[string]bool // the paths at or below which is a process whose end affects another
}

// finding is a warning about one path.
type finding struct {
	Warning
	gist string // what is left of the message without the ids and figures in which siblings may differ
}

func (l *linter) warn(check, path, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	l.warnings = append(l.warnings, finding{Warning{Check: check, Path: path, Message: message}, message})
}

func (l *linter) note(check, path, message string) {
	l.notes = append(l.notes, finding{Warning{Check: check, Path: path, Message: message}, message})
}

// survey finds the paths that are skipped, and those that are needed.
func (l *linter) survey(n located, skipped bool) {
	if skipped = skipped || n.SkipLint || l.skipped[n.path]; skipped {
		l.skipped[n.path] = true
	}
	var named []string
	for _, paths := range n.Dependencies() {
		named = append(named, *paths...)
	}
	if len(n.EndsAtStop) > 0 {
		named = append(named, n.path)
	}
	for _, path := range named {
		for ; path != "" && !l.needed[path]; path, _ = splitPath(path) {
			l.needed[path] = true
		}
	}
	for _, child := range childrenOf([]located{n}) {
		l.survey(child, skipped)
	}
}

// once joins the findings of one family that say the same, and drops those that are skipped.
// A taken name stays, as the other holder may be the user's.
func (l *linter) once(findings []finding, index alike.Index) (warnings []Warning) {
	type group struct {
		family      int
		check, gist string
	}
	type leader struct {
		at      int
		message string
	}
	first := map[group]leader{}
	for _, f := range findings {
		if l.skipped[f.Path] && f.Check != "name-taken" {
			continue
		}
		key := group{index.Family(f.Path), f.Check, f.gist}
		if _, known := first[key]; !known {
			first[key], warnings = leader{len(warnings), f.Message}, append(warnings, f.Warning)
		}
		w := &warnings[first[key].at]
		if w.Paths = append(w.Paths, f.Path); f.Message != first[key].message {
			w.Message = first[key].message + " (this is said of the first; the others are like it)"
		}
	}
	return warnings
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
	if n.Strategy == model.Pool && !refilled(levels, path) {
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
	if n.ActsAsWorker() {
		if n.Shutdown == model.Infinity {
			l.warn("worker-infinity", path, "a worker with shutdown infinity holds up every stop and restart above it for as long "+
				"as it hangs; give it a time limit")
		}
		l.shortShutdown(n, path)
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
