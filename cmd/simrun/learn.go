package main

import (
	"context"
	"strings"

	"github.com/supsim/supsim/cmd/simrun/internal/summary"
	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

// learn searches until no further entry explains a failure, and writes the profile. From then on the harness and
// the flags hold that profile, and the result is of a search under it.
func (t *conformFlags) learn(ctx context.Context, s *session, h *harness.Harness, search *harness.Search) (*harness.Result, error) {
	proposal, err := h.Learn(ctx, *search)
	h.Profile = h.Profile.With(proposal.Profile)
	if err == nil && ctx.Err() == nil {
		if err := scenarios.SaveProfile(t.learned, h.Profile); err != nil {
			s.lost(err)
		}
	}
	for _, entry := range proposal.Profile.Entries() {
		example := proposal.Examples[entry.Name]
		shown := t.subject
		shown.profile = example.Trace.Dialect.Profile.Without(h.Impl.Info().Dialect.Profile).Names()
		f := s.save(example, &shown)
		s.summary.Learned = append(s.summary.Learned, summary.Learned{Name: entry.Name, Kind: entry.Kind(), File: f.file, Replay: f.replay})
		t.entryReports = append(t.entryReports, entryReport(entry, f))
	}
	t.holdTo(s, h)
	search.Suite, _ = h.Suite()
	for _, failure := range proposal.Result.Failures {
		search.Found(failure.Run)
	}
	return proposal.Result, err
}

func entryReport(entry model.Entry, example finding) string {
	run := *example.Run
	run.Verdict.Deviations = 0 // the heading says it
	example.Run = &run
	_, report, _ := strings.Cut(example.report(), "\n")
	return entry.Kind() + " " + entry.Name + ": " + entry.Summary + "\n  Without it, this breaks " + run.Verdict.Rule + ".\n" + report + "\n"
}

func (t *conformFlags) printEntries(s *session) {
	out := s.text()
	for _, report := range t.entryReports {
		out.Mark(terminal.Yellow, "LEARNED ")
		out.Lines(report)
	}
}

// printLearned says where the profile is, and what it leaves.
func (t *conformFlags) printLearned(s *session) {
	if s.summary.Error != "" || s.summary.Interrupted || s.unwritten {
		s.text().Line("No profile was written.")
		return
	}
	s.text().Line("Wrote %s, with %s learned and %s unexplained. Read it, and strike out what is not meant.",
		t.learned, terminal.Count(len(t.entryReports), "entry"), terminal.Count(len(s.summary.Failures), "finding"))
}
