package scenarios

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/spelling"
)

// LintReport is what [Lint] finds in a tree.
type LintReport struct {
	Warnings []Warning // parents before their children
	// LongestShutdown is how long the specs let a stop of the root take, or [model.Infinity] if they set no bound.
	LongestShutdown model.Shutdown
}

// Warning is one risk in a tree.
type Warning struct {
	Check   string // such as "no-burst"; docs/lint.md lists them
	Path    string // a pool's children stand under their template's id
	Message string // the risk in this tree's numbers, the threshold, and what to change
}

// The thresholds, which come from the examples in OTP's design guide.
const (
	excessiveProduct = 100
	highestRate      = 2 // restarts a second
	longestPeriod    = 10 * time.Minute
)

// Lint warns of the settings in a tree that OTP's design guide advises against. OTP's defaults get no warning.
// It reads specs and flags, not scripts.
func Lint(tree *faults.Node) LintReport {
	if tree == nil {
		return LintReport{}
	}
	var l linter
	l.supervisor(tree, tree.ID, nil)
	return LintReport{Warnings: l.warnings, LongestShutdown: childrenStopTime(tree)}
}

type linter struct{ warnings []Warning }

func (l *linter) warn(check, path, format string, args ...any) {
	l.warnings = append(l.warnings, Warning{check, path, fmt.Sprintf(format, args...)})
}

// supervisor lints n and all below it. Above holds the intensities of the supervisors that restart n when it gives up,
// from the top down; it is nil for the root.
func (l *linter) supervisor(n *faults.Node, path string, above []int) {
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
	levels := append(slices.Clip(above), n.Intensity)
	l.restartLimit(n, path)
	l.product(path, levels)
	for _, child := range n.Children {
		childPath := path + "/" + child.ID
		l.child(child, childPath)
		switch {
		case child.Type != model.Supervisor:
		case child.Restart == model.Permanent:
			l.supervisor(child, childPath, levels)
		default: // giving up is a clean exit, after which this child stays down
			l.supervisor(child, childPath, []int{})
		}
	}
}

func (l *linter) restartLimit(n *faults.Node, path string) {
	if n.Intensity == 0 || n.Period <= 0 {
		return // the period plays no part
	}
	period := spelling.Duration(n.Period)
	if n.Intensity == 1 && n.Period > model.DefaultPeriod {
		l.warn("no-burst", path, "1 restart in %s leaves no room for a burst: a second crash in that time ends the supervisor "+
			"(threshold: intensity 1 with a period over %v); raise the intensity, and the period with it", period, model.DefaultPeriod)
	}
	if rate := float64(n.Intensity) / n.Period.Seconds(); rate > highestRate {
		l.warn("sustained-rate", path, "%s in %s lets children crash up to %s times a second forever "+
			"(threshold: over %d a second); lengthen the period or lower the intensity", restarts(n.Intensity), period, rounded(rate), highestRate)
	}
	if n.Period > longestPeriod {
		l.warn("long-period", path, "after %s, one more crash up to %s later ends the supervisor, though it is likely unrelated "+
			"(threshold: a period over %s); shorten the period", restarts(n.Intensity), period, spelling.Duration(longestPeriod))
	}
}

// product warns at the level where the intensities first multiply up to the threshold.
func (l *linter) product(path string, levels []int) {
	product, starts, factors := 1.0, 1.0, []string{}
	for _, intensity := range levels {
		if product >= excessiveProduct && len(factors) > 1 {
			return
		}
		starts *= float64(intensity) + 1
		if intensity > 1 {
			product *= float64(intensity)
			factors = append(factors, strconv.Itoa(intensity))
		}
	}
	if product >= excessiveProduct && len(factors) > 1 {
		l.warn("multiplied-intensity", path, "the intensities down to here multiply, %s = %s, so a child that keeps crashing "+
			"is restarted %s times before the topmost gives up (threshold: a product of %d); lower the intensity of the upper levels",
			strings.Join(factors, " x "), rounded(product), rounded(starts-1), excessiveProduct)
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
		if limit := childrenStopTime(n); limit != model.Infinity {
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
	if n.Strategy == model.Pool && len(n.Children) != 1 {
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

// childrenStopTime is the longest that a supervisor waits for its children: one after another, or in a pool all at once.
func childrenStopTime(n *faults.Node) (total model.Shutdown) {
	for _, child := range n.Children {
		switch limit := stopTime(child); {
		case limit == model.Infinity, limit > math.MaxInt64-total:
			return model.Infinity
		case n.Strategy == model.Pool:
			total = max(total, limit)
		default:
			total += limit
		}
	}
	return total
}

func stopTime(n *faults.Node) model.Shutdown {
	switch {
	case n.Shutdown == model.BrutalKill:
		return 0
	case n.Type == model.Worker:
		return n.Shutdown
	}
	needed := childrenStopTime(n)
	if needed == model.Infinity || (n.Shutdown != model.Infinity && n.Shutdown < needed) {
		return n.Shutdown
	}
	return needed
}

func restarts(n int) string {
	if n == 1 {
		return "1 restart"
	}
	return strconv.Itoa(n) + " restarts"
}

func rounded(f float64) string { return strconv.FormatFloat(math.Round(f*100)/100, 'f', -1, 64) }
