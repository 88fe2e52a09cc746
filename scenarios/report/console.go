package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// lineWidth is where long text is broken.
const lineWidth = 100

// Console prints a report for people, or with JSON for programs. Control characters in its text are spelled out.
type Console struct {
	Report
	Stdout, Stderr io.Writer

	JSON      bool // standard output gets one object, at the end
	Outline   bool // it gets only outlines, and standard error gets the failures
	Times     bool // each line of an outline has its time
	AllEvents bool // a replayed failure is printed with every event
	Coverage  bool // a search lists each rule and situation
}

// text is where failures and other things of note go.
func (c *Console) text() *writer {
	switch {
	case c.JSON:
		return newWriter(io.Discard)
	case c.Outline:
		return newWriter(c.Stderr)
	}
	return newWriter(c.Stdout)
}

// prose is like text, for what Outline leaves out altogether.
func (c *Console) prose() *writer {
	if c.Outline {
		return newWriter(io.Discard)
	}
	return c.text()
}

// Say prints a line of the text for people.
func (c *Console) Say(format string, args ...any) { c.prose().line(format, args...) }

// Note prints a line that must not be lost: where standard output is for programs, it goes to standard error.
func (c *Console) Note(line string) {
	if c.JSON {
		c.Warn(line)
	}
	c.text().line("%s", line)
}

// Warn writes to standard error, whatever the form of the output.
func (c *Console) Warn(text string) { newWriter(c.Stderr).lines("simrun: " + text) }

// Caution tells of something in the input that may not be meant.
func (c *Console) Caution(text string) {
	c.Warnings = append(c.Warnings, text)
	c.Warn("warning: " + text)
}

// Searching announces a search of random trees.
func (c *Console) Searching(s harness.Search) {
	line := fmt.Sprintf("Searching %s with seed %d, %s", c.Title(), s.Seed, extent(s))
	if s.Shards > 1 {
		line += fmt.Sprintf(", shard %d/%d", s.Shard, s.Shards)
	}
	if s.From() > 0 {
		line += ", from run " + spelling.Number(s.From())
	}
	c.Say("%s", line)
}

// Checking announces a search that follows the built-in suite.
func (c *Console) Checking(s harness.Search, unsupported int, declared []string) {
	c.Say("Checking %s with seed %d: %s (%d unsupported), then a search, %s", c.Title(), s.Seed,
		spelling.Count(len(s.Suite), "built-in scenario"), unsupported, extent(s))
	if len(declared) > 0 {
		c.Say("It declares: %s.", strings.Join(declared, ", "))
	}
}

// SearchingTree announces a search for faults that break the properties of a scenario.
func (c *Console) SearchingTree(s harness.Search, scenario scenarios.Scenario) {
	if slices.ContainsFunc(scenario.Properties, func(p scenarios.Property) bool { return p.StopsWithin != 0 }) {
		c.warnOfEmptySupervisors(scenario.Tree, scenario.Tree.ID)
	}
	c.OfTree = true
	c.Say("Searching the tree of %s %s with seed %d: %s, %s each", scenario.File, c.Under(scenario), s.Seed,
		spelling.Count(len(scenario.Properties), "property"), extent(s))
}

// Under says by whose rules scenarios are played.
func (c *Console) Under(list ...scenarios.Scenario) string {
	onBEAM := func(s scenarios.Scenario) bool { return s.Defaults != "" }
	switch {
	case c.Impl != "sup" || !slices.ContainsFunc(list, onBEAM):
		return "on " + c.Title()
	case slices.ContainsFunc(list, func(s scenarios.Scenario) bool { return !onBEAM(s) }):
		return "by the rules of sup, or of OTP where a file has defaults"
	case list[0].Defaults == "elixir":
		return "by the rules of Elixir and OTP"
	}
	return "by the rules of OTP"
}

// warnOfEmptySupervisors names those that make a stop look quick, such as the leaves that import could not see into.
func (c *Console) warnOfEmptySupervisors(n *faults.Node, path string) {
	if n.Type == model.Supervisor && len(n.Children) == 0 && n.StartAt(0).Result != faults.StartIgnore {
		c.Caution(path + " has no children here, so it stops in no time; if it has some when it runs, add them")
	}
	for _, child := range n.Children {
		c.warnOfEmptySupervisors(child, path+"/"+child.ID)
	}
}

// extent spells how long a search is.
func extent(s harness.Search) string {
	switch {
	case s.Runs == math.MaxInt:
		return "for " + s.Duration.Round(time.Millisecond).String()
	case s.Duration > 0:
		return spelling.Count(s.Runs, "run") + " or " + s.Duration.Round(time.Millisecond).String()
	}
	return spelling.Count(s.Runs, "run")
}

// Replayed says how faithful the replay of a saved failure was.
func (c *Console) Replayed(rule string, run *harness.Run, exact, scheduled bool) {
	const changed = "The saved schedule no longer fits: the trace has changed. Searched "
	again := run.Verdict.Outcome == model.Violates && run.Verdict.Rule == rule
	switch c.Exact = &exact; {
	case exact && again:
		c.Say("The trace is the saved one, event for event.")
	case exact:
		c.Note(fmt.Sprintf("The trace is the saved one, event for event, but is not judged to break %s here.", rule))
	case rule == harness.RuleDeterminism && scheduled:
		c.Note("The saved seed was played twice.")
	case !scheduled && again: // its report says how often it reproduced
	case !scheduled:
		c.Note(fmt.Sprintf("The saved failure, %s, reproduced in 0 of %d playings.", rule, run.Played))
	case again:
		c.Note(fmt.Sprintf("%s%s, and the last breaks %s again.", changed, spelling.Count(run.Played, "schedule"), rule))
	default:
		c.Note(fmt.Sprintf("%s%s, and none breaks %s.", changed, spelling.Count(run.Played, "schedule"), rule))
	}
}

// Print prints the result, and ends with the verdict. With JSON it prints the whole report instead.
func (c *Console) Print() error {
	switch {
	case c.noVerdict:
	case c.Rules != nil:
		c.printSearch()
	case c.Command == "play":
		c.printScenarios()
	case c.Complete != nil:
		c.printOutlines()
	case len(c.Cases) > 0:
		c.printRun(c.Cases[0])
	}
	if c.Error != "" {
		c.Warn(c.Error)
	}
	if c.JSON {
		return c.WriteJSON(c.Stdout)
	}
	if !c.noVerdict {
		c.printVerdict()
	}
	return nil
}
