package main

import (
	"context"
	"io"
	"maps"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/report/junit"
	"github.com/supsim/supsim/scenarios/report/page"
)

// session is one command's result as it is built, and the places that it goes to.
type session struct {
	stdout, stderr io.Writer
	json, outline  bool
	outputs

	began   time.Time
	summary summary.Summary
	shown   []page.Run   // for --html
	cases   []junit.Case // for --junit
	// undecided says that something was left open, though no single run lacks a verdict.
	undecided  bool
	declared   model.Profile // by --profile
	endedEarly bool          // a search stopped at its first failure, or at an error
	ofTree     bool          // the rules of the summary are properties of a tree
	status     int
}

// implError says that the implementation could not be started. That is no verdict, and no fault of the input.
type implError struct{ error }

func newSession(stdout, stderr io.Writer) *session {
	return &session{
		stdout: stdout, stderr: stderr, began: time.Now(),
		summary: summary.Summary{Version: summary.Version, Simrun: buildVersion()},
	}
}

// text is where the report for people goes. With --outline that is standard error.
func (s *session) text() *terminal.Writer {
	switch {
	case s.json:
		return terminal.NewWriter(io.Discard)
	case s.outline:
		return terminal.NewWriter(s.stderr)
	}
	return terminal.NewWriter(s.stdout)
}

// unlessOutline is like text, for what --outline leaves out altogether.
func (s *session) unlessOutline() *terminal.Writer {
	if s.outline {
		return terminal.NewWriter(io.Discard)
	}
	return s.text()
}

// warn writes to standard error, whatever the form of the output.
func (s *session) warn(text string) { terminal.NewWriter(s.stderr).Lines("simrun: " + text) }

// caution tells of something in the input that may not be meant.
func (s *session) caution(text string) {
	s.summary.Warnings = append(s.summary.Warnings, text)
	s.warn("warning: " + text)
}

func (s *session) printOutline(lines []string) {
	out := terminal.NewWriter(s.stdout)
	for _, line := range lines {
		out.Line("%s", line)
	}
	out.Line("---")
}

// count enters the figures of a result.
func (s *session) count(result *harness.Result, waived []string) {
	sum, digest := &s.summary, summary.Digest(result.Digest)
	sum.Runs, sum.Events, sum.Digest = result.Runs, result.Events, &digest
	sum.Unknown, sum.Endless, sum.Waived = result.Unknown, result.Endless, result.Waived
	sum.CutShort, sum.Deviations = result.CutShort, result.Deviations
	sum.StaleWaivers = slices.DeleteFunc(slices.Clone(waived), func(rule string) bool { return result.Waived[rule] > 0 })
	sum.Seconds = time.Since(s.began).Seconds()
}

// stopped notes whether the work ended early: by a signal, or with an error that left a run without a trace.
func (s *session) stopped(ctx context.Context, err error) {
	if ctx.Err() != nil {
		s.summary.Interrupted = true
	} else if err != nil {
		s.summary.Error = err.Error()
	}
}

func (s *session) verdict() model.Outcome {
	switch sum := &s.summary; {
	case len(sum.Failures) > 0:
		return model.Violates
	case sum.Unknown > 0 || sum.Error != "" || sum.Interrupted || s.undecided || s.mostlyCutShort():
		return model.Unknown
	}
	return model.Conforms
}

// mostlyCutShort reports whether waivers have left a search with too little to judge.
func (s *session) mostlyCutShort() bool {
	return s.summary.Rules != nil && (&harness.Result{Runs: s.summary.Runs, CutShort: s.summary.CutShort}).MostlyCutShort()
}

// finish gives the verdict: as the last lines, in the files that were asked for, and as the exit status.
func (s *session) finish() {
	verdict := s.verdict()
	s.summary.Verdict = verdict.String()
	s.status = []int{model.Conforms: exitConforms, model.Violates: exitViolates, model.Unknown: exitNoVerdict}[verdict]
	if s.summary.Error != "" {
		s.warn(s.summary.Error)
	}
	s.printVerdict(verdict)
	if err := s.writeReports(); err != nil {
		s.lost(err)
	}
	s.printJSON()
}

// lost reports a file that could not be written. That must not pass for success, nor hide a violation.
func (s *session) lost(err error) {
	s.warn(err.Error())
	s.unwritten = true
}

func (s *session) printJSON() {
	if s.json {
		s.measure()
		if err := s.summary.Write(s.stdout); err != nil {
			s.lost(err)
		}
	}
	if s.unwritten && s.status != exitViolates {
		s.status = exitBadInput
	}
}

// measure fills in time and memory, unless they are another process's.
func (s *session) measure() {
	if s.summary.Seconds == 0 {
		s.summary.Seconds = time.Since(s.began).Seconds()
	}
	if s.summary.Command != "merge" {
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		s.summary.PeakMemory = max(s.summary.PeakMemory, memory.Sys) // the runtime never gives address space back
	}
}

func (s *session) printVerdict(verdict model.Outcome) {
	out, sum := s.unlessOutline(), &s.summary
	s.printProfile()
	for _, rule := range slices.Sorted(maps.Keys(sum.Waived)) {
		out.Line("Waived: %s, broken in %s.", rule, terminal.Count(sum.Waived[rule], "run"))
	}
	if sum.CutShort > 0 {
		out.Line("Cut short by a waiver: %s of %s. No deviation explains the violation, so what follows it was not judged.",
			terminal.Number(sum.CutShort), terminal.Count(sum.Runs, "run"))
	}
	for _, rule := range sum.StaleWaivers {
		s.text().Line("Stale waiver: %s never fired. If the deviation is gone, remove the waiver.", rule)
	}
	switch {
	case verdict == model.Violates:
		var rules []string
		for _, f := range sum.Failures {
			if !slices.Contains(rules, f.Rule) {
				rules = append(rules, f.Rule)
			}
		}
		if sum.Interrupted {
			out.Line("The work was interrupted, so there may be more failures than these.")
		}
		kind, separator := "rule", ", "
		if !slices.ContainsFunc(rules, func(name string) bool { return slices.Contains(ruleNames(), name) }) {
			kind, separator = "property", "; "
		}
		out.Mark(terminal.Red, "FAIL")
		out.Line(": %s broken: %s", terminal.Count(len(rules), kind), strings.Join(rules, separator))
	case verdict == model.Conforms && s.ofTree && sum.CutShort == 0:
		out.Mark(terminal.Green, "ok")
		out.Line(": no fault that was tried breaks a property")
	case verdict == model.Conforms && sum.CutShort > 0:
		out.Mark(terminal.Yellow, "waived")
		out.Line(": nothing else is wrong as far as it was judged")
	case verdict == model.Conforms && len(sum.Waived) > 0:
		out.Mark(terminal.Green, "ok")
		out.Line(": conforms, but for what is waived")
	case verdict == model.Conforms && slices.ContainsFunc(sum.Profile, func(name string) bool { return sum.Deviations[name] > 0 }):
		out.Mark(terminal.Green, "ok")
		out.Line(": conforms, under its profile")
	case verdict == model.Conforms:
		out.Mark(terminal.Green, "ok")
		out.Line(": conforms")
	default:
		out.Mark(terminal.Yellow, "UNKNOWN")
		out.Line(": no violation, but %s", s.whyUnknown())
	}
}

func (s *session) whyUnknown() string {
	switch sum := &s.summary; {
	case sum.Interrupted:
		return "the work was interrupted"
	case sum.Unknown > 0:
		return terminal.Count(sum.Unknown, "run") + " had no verdict"
	case s.mostlyCutShort():
		return "waivers cut nine runs in ten short; mend the fault, or leave out what shows it with --without"
	}
	return "not everything was played"
}
