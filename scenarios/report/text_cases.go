package report

import (
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// printScenarios tells what became of each scenario that was played.
func (c *Console) printScenarios() {
	var played []scenarios.Scenario
	failures, noted := slices.Clone(c.Failures), false
	for _, f := range c.Cases {
		switch f.Status() {
		case harness.Unsupported:
			c.text().mark(yellow, "unsupported")
			c.text().line(" %s: needs %s", f.Title, strings.Join(f.Lacks, ", "))
			c.printOutline(nil)
			continue
		case harness.Failed:
			for len(failures) > 0 && failures[0].File == f.File && failures[0].Scenario.Line == f.Scenario.Line {
				c.printFinding(failures[0], false)
				failures = failures[1:]
			}
		case harness.NoVerdict:
			c.printFinding(f, false)
		case harness.Waived:
			c.text().line("waived %s: %s", f.Title, f.Verdict.Rule)
		default:
			noted = c.printPassed(f)
		}
		if played = append(played, f.Scenario); c.Outline {
			c.printOutline(c.outlineOf(f.Trace))
		}
	}
	if noted && len(c.Cases) == 1 {
		c.Say(`"Conforms" judges the supervisor. To judge the tree, state properties and run simrun search --tree.`)
	}
	c.Say("Played %s %s: %s and %s.", spelling.Count(len(played), "scenario"), c.Under(played...),
		spelling.Count(c.Runs, "run"), spelling.Count(c.Events, "event"))
}

// printPassed reports whether there was anything to say of the tree.
func (c *Console) printPassed(f *harness.Finding) bool {
	alone := len(c.Cases) == 1
	c.prose().mark(green, "ok")
	c.Say(" %s", f.Title)
	if alone || c.Times {
		c.printIndented(c.outlineOf(f.Trace))
	}
	_, notes := f.Fate()
	if alone || f.Scenario.Expect == nil { // among many, its expect says the same
		for _, note := range notes {
			c.Say("  %s", note)
		}
		for _, p := range f.Scenario.Properties {
			if p.Covers(f.Scenario.Tree, f.Scenario.Plan) {
				c.Say("  Holds under these steps alone; simrun search --tree tries others: %s", p)
			} else {
				c.Say("  Not asked, as these steps are not among its faults; simrun search --tree tries those: %s", p)
			}
		}
	}
	c.printEndless(f.Run)
	return len(notes) > 0
}

// printOutlines tells what an exploration saw.
func (c *Console) printOutlines() {
	more := 0
	for i, f := range c.Cases {
		if c.printOutline(f.Outline); f.Trace == nil {
			more++
			continue
		}
		c.Say("Outline %d, from %s: %s", i+1, f.Origin, strings.TrimSpace(string(f.Status())+" "+f.Verdict.Rule))
		c.printIndented(f.Outline)
		if f.Status() == harness.Passed && !c.Outline {
			c.printEndless(f.Run)
		}
		c.Say("")
	}
	if more > 0 {
		c.Say("And %s: see --outline.", spelling.Count(more, "more outline"))
	}
	for _, f := range c.Failures {
		c.printFinding(f, false)
	}
	if c.FirstUnknown != nil {
		c.printFinding(c.FirstUnknown, false)
	}
	switch totals := spelling.Count(c.Runs, "schedule") + " gave " + spelling.Count(len(c.Cases), "distinct outline"); {
	case *c.Complete:
		c.Say("Complete: %s.", totals)
	case c.Interrupted:
		c.text().line("Interrupted: %s so far.", totals)
	default:
		c.text().line("Stopped at the budget: %s so far. Raise --budget, or make the scenario smaller.", totals)
	}
}

// printRun tells of the only run of a command.
func (c *Console) printRun(f *harness.Finding) {
	passed := f.Status() == harness.Passed
	if f.Scenario.Tree == nil {
		c.Say("Checking %s: %s", f.File, spelling.Count(len(f.Trace.Events), "event"))
	} else if c.Say(""); passed || c.AllEvents {
		out := c.prose()
		if passed {
			out.lines(string(scenarios.Marshal(scenarios.Scenario{Plan: f.Scenario.Plan})) + "\n")
		}
		for i, line := range f.Trace.Describe() {
			out.line("%12s  %s", f.Trace.Events[i].At, line)
		}
		out.line("")
	}
	if passed {
		c.printEndless(f.Run)
	} else if f.Status() != harness.Waived {
		c.printFinding(f, false)
	}
	if c.Outline {
		c.printOutline(scenarios.Outline(f.Trace))
	}
}

// printEndless says so if a conforming run never became quiet.
func (c *Console) printEndless(run *harness.Run) {
	switch run.Ending() {
	case model.Finished:
		return
	case model.Stuck:
		c.text().line("  It is stuck, and conforms as far as it went:")
	case model.CutOff:
		c.text().line("  It was cut off, and conforms as far as it went:")
	}
	for _, wait := range run.Verdict.Waits {
		c.text().line("    %s", wait)
	}
}

func (c *Console) outlineOf(trace *model.Trace) []string {
	if c.Times {
		return scenarios.TimedOutline(trace)
	}
	return scenarios.Outline(trace)
}

// printOutline prints one for a program to read, if that was asked for.
func (c *Console) printOutline(lines []string) {
	if !c.Outline {
		return
	}
	out := newWriter(c.Stdout)
	for _, line := range lines {
		out.line("%s", line)
	}
	out.line("---")
}

// printIndented prints the first lines of an outline.
func (c *Console) printIndented(lines []string) {
	const most = 60
	for _, line := range lines[:min(len(lines), most)] {
		c.Say("    %s", line)
	}
	if len(lines) > most {
		c.Say("    and %s: see --outline", spelling.Count(len(lines)-most, "more line"))
	}
}
