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
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// The thresholds, which come from the examples in OTP's design guide.
const (
	excessiveProduct = 100
	highestRate      = 2 // restarts a second
	longestPeriod    = 10 * time.Minute
)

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

// multiplied returns the intensities over 1 and their product, if the last level is the first to bring that up to the threshold.
func multiplied(levels []*faults.Node) (factors []string, product float64) {
	product = 1
	for _, n := range levels {
		if product >= excessiveProduct && len(factors) > 1 {
			return nil, 0
		}
		if n.Intensity > 1 {
			product *= float64(n.Intensity)
			factors = append(factors, strconv.Itoa(n.Intensity))
		}
	}
	if product < excessiveProduct || len(factors) < 2 {
		return nil, 0
	}
	return factors, product
}

func (l *linter) product(path string, levels []*faults.Node) {
	factors, product := multiplied(levels)
	if factors == nil {
		return
	}
	starts, more := 1.0, ""
	for _, n := range levels {
		starts *= float64(n.Intensity) + 1
	}
	if slices.ContainsFunc(slices.Concat(levels[1:], levels[len(levels)-1].Children), func(n *faults.Node) bool { return n.HasBackoff() }) {
		more = ", or more if back-offs spread the restarts out,"
	}
	l.warn("multiplied-intensity", path, "the intensities down to here multiply, %s = %s, so a child that keeps crashing "+
		"is restarted %s times%s before the topmost gives up (threshold: a product of %d); lower the intensity of the upper levels",
		strings.Join(factors, " x "), rounded(product), rounded(starts-1), more, excessiveProduct)
}

// refilled reports whether the pool that is the last of some levels is filled again at its own restart:
// by itself, or by a later sibling that is restarted with it.
func refilled(levels []*faults.Node, path string) bool {
	pool := levels[len(levels)-1]
	if len(levels) < 2 || len(pool.Children) != 1 {
		return false
	}
	parent, starter := levels[len(levels)-2], pool.Children[0].StartedBy
	parentPath, _ := splitPath(path)
	return starter == path || starter != "" && parent.Strategy != model.OneForOne &&
		slices.ContainsFunc(parent.Children[slices.Index(parent.Children, pool)+1:], func(n *faults.Node) bool {
			return n.Restart != model.Temporary && property.Below(starter, parentPath+"/"+n.ID)
		})
}

// emptyPool notes a pool at which intensities seem to multiply.
func (l *linter) emptyPool(path string, levels []*faults.Node) {
	pool := levels[len(levels)-1]
	if factors, _ := multiplied(levels); factors != nil && slices.ContainsFunc(pool.Children, usesIntensity) {
		l.note("multiplied-intensity", path, fmt.Sprintf("a child that keeps crashing is restarted %d times, "+
			"and no more: a restarted pool is empty, so the intensities above it do not multiply, unless the application fills it again", pool.Intensity))
	}
}

// usesIntensity reports whether a child's crashes count toward its supervisor's intensity.
func usesIntensity(n *faults.Node) bool { return n.Restart != model.Temporary && !n.Backoff.Forever }

func restarts(n int) string {
	if n == 1 {
		return "1 restart"
	}
	return strconv.Itoa(n) + " restarts"
}

func rounded(f float64) string { return strconv.FormatFloat(math.Round(f*100)/100, 'f', -1, 64) }
