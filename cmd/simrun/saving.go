package main

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/supsim/supsim/scenarios/harness"
)

// save writes a failure to the folder of --out, with its page beside it.
func (s *session) save(f *harness.Finding, t *subject) {
	run, report := *f.Run, s.Report
	run.Impl, report.ReplayFile = t.impl, t.replayFile
	file, err := run.Save(s.out)
	if err == nil {
		f.File, f.Replay = file, t.replayFile(file)
		err = report.SavePageOf(f)
	}
	s.check(err)
}

// saveEarly saves a failure while the search goes on, so that it outlasts a kill. A later finding may yet absorb it.
func (s *session) saveEarly(f *harness.Finding, t *subject) {
	name, _ := f.AsFile()
	_, missing := os.Stat(filepath.Join(s.out, name)) // an earlier report may name a file that was there before
	if s.save(f, t); missing != nil && f.Page != "" {
		s.early = append(s.early, f)
	}
}

// removeAbsorbed removes the files of the failures that were absorbed, as the report does not name them.
func (s *session) removeAbsorbed() {
	for _, f := range s.early {
		if !slices.ContainsFunc(s.Failures, func(named *harness.Finding) bool { return named.File == f.File }) {
			s.check(os.Remove(f.File))
			s.check(os.Remove(f.Page))
			f.File, f.Page, f.Replay = "", "", "" // a merge may yet show it
		}
	}
}
