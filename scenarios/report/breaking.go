package report

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/alike"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// breakingPoint is one path of a [harness.BreakingPoint] in JSON. A field is absent if no such fault brought the root down.
type breakingPoint struct {
	Path           string `json:"path"`
	Crashes        int    `json:"crashes,omitempty"`
	OutageOver     string `json:"outage_over,omitempty"`
	NeverEscalates bool   `json:"never_escalates,omitempty"`
	// RealCrashes is the fewest kills that ended the root of a live application.
	RealCrashes int  `json:"real_crashes,omitempty"`
	RealLower   bool `json:"real_lower,omitempty"`
}

// BreakingProgress is like [Console.Progress], for the children whose breaking points are known.
func (c *Console) BreakingProgress(s scenarios.Scenario) (set func(done int), stop func()) {
	var done atomic.Int64
	total := spelling.Count(len(pathsBelow(s.Tree)), "child")
	return func(n int) { done.Store(int64(n)) }, c.showProgress(func() string {
		return spelling.Number(done.Load()) + " of " + total + " measured"
	})
}

// BreakingTable prints a row for each breaking point of a scenario's tree.
func (c *Console) BreakingTable(s scenarios.Scenario, points []harness.BreakingPoint) {
	c.noVerdict = true
	rows, entries := [][]string{{"crashes that end the root", "outage that ends the root", "child"}}, map[string]breakingPoint{}
	for _, p := range points {
		rows = append(rows, []string{crashesCell(p), outageCell(p), spelling.Plain(alike.Spell(p.Paths))})
		for _, path := range p.Paths {
			entries[path] = entryOf(p, path)
		}
	}
	rules := c.Under(s)
	if c.isLive() {
		rows, rules = withRealKills(rows, points), "as simulated and "+rules
	}
	paths := pathsBelow(s.Tree)
	for _, path := range paths {
		if entry, measured := entries[path]; measured {
			c.BreakingPoints = append(c.BreakingPoints, entry)
		}
	}
	c.Say("%s has no properties. This is the least at each child that ends the root, %s, riskiest first:", s.File, rules)
	c.Say("")
	c.columns(rows)
	c.Say("")
	if len(entries) < len(paths) {
		c.Say("Only %s of %s were measured.", spelling.Number(len(entries)), spelling.Count(len(paths), "child"))
	}
	c.Say("Crashes follow each other at once. In an outage the child crashes, and then every start of it fails.")
	if c.isLive() {
		c.explainRealKills(points)
	}
	if i := slices.IndexFunc(points, func(p harness.BreakingPoint) bool { return p.Crashes.NameTaken }); i >= 0 {
		c.Say("When %s crashes, a restart fails, as a child of a killed supervisor still holds its registered name.", points[i].Paths[0])
		for _, line := range points[i].Guesses {
			c.Say("%s", line)
		}
	}
	if len(points) > 0 {
		c.prose().lines(fmt.Sprintf("To have a claim checked, add it to the file:\n\nproperties:\n  - {survives: root, under: [{outage: %q, for: 30s}]}", points[0].Paths[0]))
	}
}

// columns aligns all cells but the last of each row, which may be of any length.
func (c *Console) columns(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row[:len(row)-1] {
			widths[i] = max(widths[i], len(cell))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			fmt.Fprintf(&line, "  %-*s", widths[i], cell)
		}
		c.Say("%s", line.String())
	}
}

func pathsBelow(root *faults.Node) (paths []string) {
	root.WalkPaths(root.ID, func(_ *faults.Node, path string) { paths = append(paths, path) })
	return paths[1:]
}

func entryOf(p harness.BreakingPoint, path string) breakingPoint {
	entry := breakingPoint{Path: path, NeverEscalates: p.Outage.Forever}
	if p.Crashes.Down {
		entry.Crashes = p.Crashes.Crashes
	}
	if p.Real != nil && p.Real.Down && path == p.Real.Path {
		entry.RealCrashes, entry.RealLower = p.Real.Kills, p.Lower()
	}
	if p.Outage.Down {
		entry.OutageOver = spelling.Duration(p.Outage.Outage)
	}
	return entry
}

const staysDown = "none: the child stays down"

func crashesCell(p harness.BreakingPoint) string {
	switch e, count := p.Crashes, spelling.Number(p.Crashes.Crashes); {
	case e.NameTaken:
		return count + ", as a name is still held"
	case e.Down:
		return count
	case e.Withstood:
		return "none: it survives " + count
	}
	return staysDown
}

func outageCell(p harness.BreakingPoint) string {
	switch e, length := p.Outage, spelling.Duration(p.Outage.Outage); {
	case e.Down && e.Outage == 0:
		return "even the shortest"
	case e.Down:
		return "longer than " + length
	case e.Forever:
		return "none: it never escalates"
	case e.Withstood && e.Outage == 0:
		return "none: it is a busy loop"
	case e.Withstood:
		return "none: it survives " + length
	}
	return staysDown
}
