package report

import (
	"fmt"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// breakingPoint is a [harness.BreakingPoint] in JSON. A field is absent if no such fault brought the root down.
type breakingPoint struct {
	Path       string `json:"path"`
	Crashes    int    `json:"crashes,omitempty"`
	OutageOver string `json:"outage_over,omitempty"`
}

// BreakingTable returns the functions that print each breaking point of a scenario's tree as it is found,
// and the legend after the last.
func (c *Console) BreakingTable(s scenarios.Scenario) (row func(harness.BreakingPoint), end func()) {
	c.noVerdict = true
	width := max(longestPath(s.Tree), len("child"))
	line := func(path, crashes, outage string) { c.Say("  %-*s  %13s  %s", width, path, crashes, outage) }
	var legend []string
	explain := func(applies bool, lines ...string) {
		if applies && !slices.Contains(legend, lines[0]) {
			legend = append(legend, lines...)
		}
	}
	heading := sync.OnceFunc(func() {
		c.Say("%s has no properties. This is the least at each child that brings %s down, %s:", s.File, s.Tree.ID, c.Under(s))
		c.Say("")
		line("child", "crashes", "outage")
	})
	var guesses []string
	row = func(p harness.BreakingPoint) {
		heading()
		point, crashes, outage := cells(p)
		c.BreakingPoints = append(c.BreakingPoints, point)
		line(spelling.Plain(p.Path), crashes, outage)
		explain(crashes == "never" || outage == "never", `"Never" means that the child stays down before the root gives up, as when its pool comes back empty.`)
		explain(crashes[0] == '*', "* A supervisor was killed, and its restart failed on a name that one of its old children still held.")
		if guesses == nil && crashes[0] == '*' {
			guesses = p.Crashes.Guesses
		}
	}
	return row, func() {
		heading()
		c.Say("")
		c.Say("Crashes follow each other at once. In an outage the child crashes, and then every start of it fails.")
		for _, line := range append(legend, guesses...) {
			c.Say("%s", line)
		}
		if len(c.BreakingPoints) > 0 {
			c.prose().lines(fmt.Sprintf("To have a claim checked, add it to the file:\n\nproperties:\n  - {survives: root, under: [{outage: %q, for: 30s}]}", c.BreakingPoints[0].Path))
		}
	}
}

func longestPath(n *faults.Node) (below int) {
	for _, child := range n.Children {
		below = max(below, len("/")+longestPath(child))
	}
	return utf8.RuneCountInString(spelling.Plain(n.ID)) + below
}

func cells(p harness.BreakingPoint) (point breakingPoint, crashes, outage string) {
	point, crashes, outage = breakingPoint{Path: p.Path}, "never", "never"
	switch e, count := p.Crashes, spelling.Number(p.Crashes.Crashes); {
	case e.Down && e.NameTaken:
		point.Crashes, crashes = e.Crashes, "*"+count
	case e.Down:
		point.Crashes, crashes = e.Crashes, count
	case e.Withstood:
		crashes = "not in " + count
	}
	switch e, length := p.Outage, spelling.Duration(p.Outage.Outage); {
	case e.Down && e.Outage == 0:
		point.OutageOver, outage = length, "any"
	case e.Down:
		point.OutageOver, outage = length, "over "+length
	case e.Withstood && e.Outage == 0:
		outage = "busy loop"
	case e.Withstood:
		outage = "not in " + length
	}
	return point, crashes, outage
}
