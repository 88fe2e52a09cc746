package scenarios

import (
	"math"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// backoff warns of a child whose delays are too short to keep an outage within its supervisor's intensity.
// Delays only grow, so the first ones decide.
func (l *linter) backoff(sup, child *faults.Node, path string) {
	b := child.Backoff
	if !child.HasBackoff() || b.Forever || child.Restart == model.Temporary && !b.RetryFirstStart || sup.Period <= 0 {
		return
	}
	const fix = "set forever on the back-off, so that its restarts do not count"
	if sup.Intensity == 0 {
		l.warn("short-backoff", path, "its supervisor allows no restart, so it gives up before the first delay; "+fix)
		return
	}
	lasts := sumOfDelays(b, sup.Intensity) * (1 - b.Jitter)
	if lasts > float64(sup.Period) {
		return
	}
	atLeast := ""
	if b.Jitter > 0 {
		atLeast = "as little as "
	}
	l.warn("short-backoff", path, "with delays from %s, an outage uses up the %s that its supervisor allows in %s, and ends that supervisor "+
		"after %s%s (threshold: those delays fit in the period); "+fix,
		spelling.Duration(b.Min), restarts(sup.Intensity), spelling.Duration(sup.Period), atLeast, spelling.Duration(time.Duration(math.Round(lasts))))
}

// sumOfDelays adds up the first n delays, without jitter, in nanoseconds.
func sumOfDelays(b model.Backoff, n int) float64 {
	first, longest := float64(b.Min), float64(b.Max)
	if b.Factor <= 1 {
		return float64(n) * first
	}
	growing := min(float64(n), math.Ceil(math.Log(longest/first)/math.Log(b.Factor)))
	return first*(math.Pow(b.Factor, growing)-1)/(b.Factor-1) + (float64(n)-growing)*longest
}
