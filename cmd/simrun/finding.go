package main

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/property"
	"github.com/supsim/supsim/scenarios/report/junit"
	"github.com/supsim/supsim/scenarios/report/page"
	"github.com/supsim/supsim/scenarios/spelling"
)

// finding is a run that is shown to the user, with where it came from and how to see it again.
type finding struct {
	*harness.Run
	title    string
	file     string // that holds its scenario or trace
	page     string // that shows it, if it was saved
	origin   string // a sentence on where it was found
	replay   string
	unshrunk string // the command that plays it as it was found
	index    int
	count    int64
	also     map[string]int64 // the runs with the same cause that broke other rules
	needs    model.Features
	brief    bool // there are too many to print in full
}

// of makes the run stand for all those of a failure.
func (f *finding) of(failure *harness.Failure) {
	f.index, f.count, f.needs, f.also = failure.Index, failure.Count, failure.Needs, failure.Rules()
	delete(f.also, f.Verdict.Rule)
}

func alsoBreaks(rules map[string]int64) string {
	return strings.Join(terminal.Wrap("The same cause also breaks: "+strings.Join(slices.Sorted(maps.Keys(rules)), ", "), lineWidth), "\n    ")
}

// report is the whole text: the run's own report, and how to replay it.
func (f finding) report() string {
	var text strings.Builder
	text.WriteString(f.Report() + "\n")
	if f.origin != "" {
		fmt.Fprintf(&text, "  %s\n", spelling.Plain(f.origin))
	}
	if len(f.also) > 0 {
		fmt.Fprintf(&text, "  %s\n", alsoBreaks(f.also))
	}
	for _, line := range [][2]string{{"Replay:  ", f.replay}, {"Unshrunk:", f.unshrunk}, {"Timeline:", f.page}} {
		if line[1] != "" {
			fmt.Fprintf(&text, "  %s %s\n", line[0], spelling.Plain(line[1]))
		}
	}
	return strings.TrimRight(text.String(), "\n") + "\n"
}

// print shows a run that did not conform.
func (f finding) print(out *terminal.Writer) {
	if f.Verdict.Outcome == model.Violates {
		out.Mark(terminal.Red, "FAIL ")
	} else {
		out.Mark(terminal.Yellow, "UNKNOWN ")
	}
	if f.brief {
		out.Line("%s: %s", f.Verdict.Rule, f.Summary)
		out.Line("  %s", f.origin)
		out.Line("  Replay:   %s", f.replay)
		out.Line("")
		return
	}
	out.Lines(f.report() + "\n")
}

func (f finding) failure() summary.Failure {
	failure := summary.Failure{
		Rule: f.Verdict.Rule, Seed: f.Seed, File: f.file, Scenario: f.Scenario.Name, Run: f.index, Count: max(f.count, 1),
		Event: f.Verdict.Event, Allowed: f.Verdict.Allowed, Played: f.Played, Failed: f.Failed, Replay: f.replay, Unshrunk: f.unshrunk,
		What: f.Verdict.What, Hint: f.Hint, Also: f.also, Causes: f.Verdict.Causes, Needs: f.needs.Words(),
		ExplainedBy: model.Profile{Deviations: f.Verdict.Deviations}.Names(),
	}
	if f.Scenario.Tree != nil {
		failure.Children, failure.Steps = f.Size()
	}
	return failure
}

func (f finding) pageRun() page.Run {
	run := page.Run{
		Title: cmp.Or(f.title, f.Verdict.Rule), Trace: f.Trace, Verdict: f.Verdict, Summary: f.Summary,
		Mismatch: f.Mismatch(), Hint: f.Hint, Note: f.origin, Replay: f.replay,
	}
	if f.Scenario.Tree != nil {
		run.Scenario = string(scenarios.Marshal(f.Scenario))
	}
	if f.Failed > 0 {
		run.Note = strings.TrimSpace(fmt.Sprintf("%s It reproduced in %d of %d playings.", run.Note, f.Failed, f.Played))
	}
	return run
}

// status is what became of the run, given the waived rules.
func (f finding) status(waived []string) string {
	switch {
	case f.Verdict.Outcome == model.Conforms:
		return summary.Passed
	case f.Verdict.Outcome == model.Unknown:
		return summary.NoVerdict
	case slices.Contains(waived, f.Verdict.Rule):
		return summary.Waived
	}
	return summary.Failed
}

func (f finding) junitCase(waived []string) junit.Case {
	c := junit.Case{Name: f.title, File: f.file}
	switch f.status(waived) {
	case summary.Waived:
		c.Status, c.Message = junit.Skipped, f.Verdict.Rule+" is waived"
	case summary.NoVerdict:
		c.Status, c.Message, c.Detail = junit.NoVerdict, f.Verdict.Why, f.report()
	case summary.Failed:
		c.Status, c.Type, c.Message, c.Detail = junit.Failed, f.Verdict.Rule, f.Summary, f.report()
	}
	return c
}

// show adds a run to the page, if one was asked for.
func (s *session) show(f finding) {
	if s.html != "" {
		s.shown = append(s.shown, f.pageRun())
	}
}

// fail prints a failure and enters it in the summary.
func (s *session) fail(f finding) {
	f.print(s.text())
	s.summary.Failures = append(s.summary.Failures, f.failure())
}

// leaveUnknown prints a run that has no verdict, and enters it in the summary if it is the first.
func (s *session) leaveUnknown(f finding) {
	if !f.brief {
		f.print(s.text())
	}
	s.summary.FirstUnknown = cmp.Or(s.summary.FirstUnknown, &summary.Unknown{Seed: f.Seed, Why: f.Verdict.Why, Replay: f.replay})
}

// save writes a failure to the folder of --out, with its page beside it.
func (s *session) save(run *harness.Run, t *subject) finding {
	// The file holds the property that it breaks, so that it stands alone.
	if i := slices.IndexFunc(t.claims, func(p property.Property) bool { return p.String() == run.Verdict.Rule }); i >= 0 {
		run.Scenario.Properties = t.claims[i : i+1]
	}
	f := finding{Run: run}
	saved := *run
	saved.Impl = t.impl
	file, err := saved.Save(s.out)
	if err != nil {
		s.lost(err)
		return f
	}
	f.file, f.replay = file, t.fileCommand("replay", pathArgument(file))
	path := strings.TrimSuffix(file, ".yaml") + ".html"
	report := page.Report{Title: filepath.Base(file), Facts: []string{s.title(), fmt.Sprintf("seed %d", run.Seed)}, Runs: []page.Run{f.pageRun()}}
	if err := page.Save(path, report); err != nil {
		s.lost(err)
		return f
	}
	f.page = path
	return f
}

// judgeOne enters the verdict of a command that has only one run.
func (s *session) judgeOne(f finding, waived []string) {
	result := harness.Result{Runs: int64(max(f.Played, 1)), Events: int64(len(f.Trace.Events)), Waived: map[string]int64{}, Deviations: map[string]int64{}}
	for _, rule := range f.Waived {
		result.Waived[rule] = 1
	}
	switch f.status(waived) {
	case summary.Failed:
		s.fail(f)
	case summary.NoVerdict:
		result.Unknown = 1
		s.leaveUnknown(f)
	case summary.Waived:
		if f.CutShort {
			result.CutShort = 1
		}
	default:
		for _, name := range (model.Profile{Deviations: f.Verdict.Deviations}).Names() {
			result.Deviations[name] = 1
		}
		if s.printEndless(f.Run) {
			result.Endless = 1
		}
	}
	result.Digest = f.Digest()
	s.count(&result, waived)
	if s.outline {
		s.printOutline(scenarios.Outline(f.Trace))
	}
	s.show(f)
	s.cases = append(s.cases, f.junitCase(waived))
	s.writeTrace(f.Trace)
}

func ending(run *harness.Run) model.Ending {
	if events := run.Trace.Events; len(events) > 0 {
		return events[len(events)-1].Ending
	}
	return model.Finished
}

// printEndless says so if a conforming run never became quiet, and reports whether it did.
func (s *session) printEndless(run *harness.Run) bool {
	switch ending(run) {
	case model.Finished:
		return false
	case model.Stuck:
		s.text().Line("  It is stuck, and conforms as far as it went:")
	case model.CutOff:
		s.text().Line("  It was cut off, and conforms as far as it went:")
	}
	for _, wait := range run.Verdict.Waits {
		s.text().Line("    %s", wait)
	}
	return true
}
