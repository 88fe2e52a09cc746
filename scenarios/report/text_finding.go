package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// describe is the whole text of a finding: its run's own report, where it was found, and how to see it again.
// In brief, or without its trace, the run's report is one line.
func describe(f *harness.Finding, brief bool) string {
	var text strings.Builder
	origin := f.Origin
	switch {
	case f.Trace == nil && f.Verdict.Outcome == model.Unknown:
		fmt.Fprintf(&text, "no verdict: %s\n", spelling.Plain(f.Verdict.Why))
	case f.Trace == nil:
		origin = fmt.Sprintf("Broken in %s, first in run %s, with seed %d.", spelling.Count(f.Count, "run"), spelling.Number(f.Index), f.Seed)
		fallthrough
	case brief:
		fmt.Fprintf(&text, "%s: %s\n", spelling.Plain(f.Verdict.Rule), f.Summary)
	default:
		text.WriteString(f.Report() + "\n")
	}
	if origin != "" {
		fmt.Fprintf(&text, "  %s\n", spelling.Plain(origin))
	}
	if len(f.Also) > 0 && !brief {
		fmt.Fprintf(&text, "  %s\n", wrap("The same cause also breaks: "+strings.Join(slices.Sorted(maps.Keys(f.Also)), ", "), "    "))
	}
	if entry := f.Acceptance(); entry != "" && origin != "" && !brief {
		fmt.Fprintf(&text, "  To accept it in a profile: accepted: [%s]\n", spelling.Plain(entry))
	}
	for i, line := range [][2]string{{"Replay:  ", f.Replay}, {"Unshrunk:", f.Unshrunk}, {"Timeline:", f.Page}} {
		if line[1] != "" && (i == 0 || !brief) {
			fmt.Fprintf(&text, "  %s %s\n", line[0], spelling.Plain(line[1]))
		}
	}
	return strings.TrimRight(text.String(), "\n") + "\n"
}

// printFinding shows a run that did not conform.
func (c *Console) printFinding(f *harness.Finding, brief bool) {
	out := c.text()
	if f.Verdict.Outcome == model.Violates {
		out.mark(red, "FAIL ")
	} else {
		out.mark(yellow, "UNKNOWN ")
	}
	out.lines(describe(f, brief) + "\n")
}

// learned is an entry of a profile that was learned, with the run that fails without it.
type learned struct {
	Name   string `json:"name"`
	Kind   string `json:"kind"`
	File   string `json:"file"`
	Replay string `json:"replay"`

	text string
}

// AddLearned adds an entry that [harness.Harness.Learn] has proposed, with its example.
func (r *Report) AddLearned(entry model.Entry, example harness.Finding) {
	run := *example.Run
	run.Verdict.Deviations, example.Run = 0, &run // the heading names it
	run.Verdict.Causes = nil                      // and it is not to be accepted
	_, body, _ := strings.Cut(describe(&example, false), "\n")
	text := fmt.Sprintf("%s %s: %s\n  %sWithout it, this breaks %s.\n%s\n", entry.Kind(), entry.Name, entry.Summary, r.evidenceFor(entry), run.Verdict.Rule, body)
	r.Learned = append(r.Learned, learned{entry.Name, entry.Kind(), example.File, example.Replay, text})
}
