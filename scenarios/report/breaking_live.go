package report

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

func (c *Console) isLive() bool { return strings.HasPrefix(c.Impl, "live:") }

// KillingProgress is like [Console.Progress], for the child that is being checked by real kills.
func (c *Console) KillingProgress() (set func(path string), stop func()) {
	var child atomic.Pointer[string]
	set = func(path string) { child.Store(&path) }
	set("the first child")
	return set, c.showProgress(func() string { return "killing " + spelling.Plain(*child.Load()) })
}

// withRealKills puts the real numbers beside the simulated ones. The first row is the heading.
func withRealKills(rows [][]string, points []harness.BreakingPoint) [][]string {
	rows[0] = slices.Insert(rows[0], 1, "real kills")
	for i, p := range points {
		rows[i+1] = slices.Insert(rows[i+1], 1, realCell(p))
	}
	return rows
}

func realCell(p harness.BreakingPoint) string {
	switch r := p.Real; {
	case r == nil:
		return "not tried"
	case r.Runs == 0:
		return "not tried: not running"
	case r.TooSlow:
		return "unknown: only " + spelling.Number(r.Kills) + took(r.Took)
	case r.StaysDown:
		return "none: it stays down after " + spelling.Number(r.Kills)
	case !r.Down:
		return "none: it survives " + spelling.Number(r.Kills) + took(r.Took)
	case p.Lower():
		return fmt.Sprintf("%s in %d of %d: LOWER", spelling.Number(r.Kills), r.Times, r.Runs)
	default:
		return fmt.Sprintf("%s in %d of %d", spelling.Number(r.Kills), r.Times, r.Runs)
	}
}

// took goes with kills that did not end the root, as slow ones may only have fallen out of a period.
func took(d time.Duration) string { return " in " + spelling.Duration(d.Round(100*time.Millisecond)) }

func (c *Console) explainRealKills(points []harness.BreakingPoint) {
	c.Say("Real kills are the least at any child of a row, with the boots in which so few were enough. Of numbered siblings, one is killed.")
	for _, p := range points {
		if p.Lower() {
			c.Say("LOWER: %s of %s ended the real root. The file lacks something that the workers do, or is out of date.",
				spelling.Count(p.Real.Kills, "kill"), p.Real.Path)
		}
		if p.Real != nil && p.Real.Untried > 0 {
			c.Say("Not tried: %s of the row of %s.", spelling.Count(p.Real.Untried, "child"), p.Paths[0])
		}
	}
}
