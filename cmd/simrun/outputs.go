package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/report/junit"
	"github.com/supsim/supsim/scenarios/report/page"
	"github.com/supsim/supsim/scenarios/textfile"
)

const defaultOut = "supsim-failures"

// outputs holds the flags that name files to write.
type outputs struct {
	html, junit, trace string
	out                string   // the folder of saved failures
	learn              string   // the file that --learn writes
	saves              bool     // the command may write to it
	unwritten          bool     // a file could not be written
	inputs             []string // the files that are read, and so must not be written
}

func (o *outputs) reportFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.html, "html", "", "write a page with a timeline to `FILE`")
	o.junitFlag(cmd)
}

func (o *outputs) junitFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.junit, "junit", "", "write JUnit XML to `FILE`")
}

func (o *outputs) traceFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.trace, "trace", "", "write the trace to `FILE`, as simrun check reads it")
}

func (o *outputs) outFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.out, "out", defaultOut, "save failures in `DIR`")
}

func (s *session) outlineFlag(cmd *cobra.Command, usage string) {
	cmd.Flags().BoolVar(&s.outline, "outline", false, usage)
}

// checkOutputs refuses at once what would otherwise fail after the work is done.
func (s *session) checkOutputs() error {
	if s.json && s.outline {
		return errors.New("--json and --outline cannot be combined; give one of them")
	}
	flags := map[string]string{}
	for _, file := range [][2]string{{"--html", s.html}, {"--junit", s.junit}, {"--trace", s.trace}, {"--learn", s.learn}} {
		flag, path := file[0], file[1]
		info, err := os.Stat(path)
		switch {
		case path == "", err == nil && !info.IsDir() && !info.Mode().IsRegular():
			continue
		case err == nil && info.IsDir():
			return fmt.Errorf("%s: %s is a folder; name a file", flag, path)
		case flags[filepath.Clean(path)] != "":
			return fmt.Errorf("%s and %s both name %s; give each a file of its own", flags[filepath.Clean(path)], flag, path)
		case err == nil && s.isInput(info):
			return fmt.Errorf("%s would overwrite %s, which is being read; name another file", flag, path)
		}
		flags[filepath.Clean(path)] = flag
		if err := checkFolder(filepath.Dir(path)); err != nil {
			return fmt.Errorf("%s: %w", flag, err)
		}
	}
	if s.saves {
		if err := checkFolder(s.out); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
	}
	return nil
}

func (s *session) isInput(output fs.FileInfo) bool {
	for _, path := range s.inputs {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, output) {
			return true
		}
	}
	return false
}

// checkFolder reports why a file could not be made in dir, which need not exist yet. It leaves nothing behind.
func checkFolder(dir string) error {
	dir = filepath.Clean(dir)
	info, err := os.Stat(dir)
	if err != nil && filepath.Dir(dir) != dir {
		return checkFolder(filepath.Dir(dir))
	}
	if err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file, where a folder is needed", dir)
	}
	probe, err := os.CreateTemp(dir, ".simrun-*")
	if err != nil {
		return fmt.Errorf("cannot write in %s: %w; name another place", dir, errors.Unwrap(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func (s *session) writeTrace(trace *model.Trace) {
	if s.trace == "" {
		return
	}
	if err := textfile.Write(s.trace, scenarios.MarshalTrace(trace)); err != nil {
		s.lost(err)
	}
}

func (s *session) writeReports() error {
	var htmlErr, junitErr error
	if s.html != "" {
		htmlErr = page.Save(s.html, s.page())
	}
	if s.junit != "" {
		var xml bytes.Buffer
		if junitErr = junit.Write(&xml, s.suite()); junitErr == nil {
			junitErr = textfile.Write(s.junit, xml.Bytes())
		}
	}
	return errors.Join(htmlErr, junitErr)
}

func (s *session) page() page.Report {
	sum := &s.summary
	report := page.Report{Title: "simrun " + sum.Command, Runs: s.shown}
	if sum.Impl != "" {
		report.Facts = append(report.Facts, s.title())
	}
	if sum.Seed != nil {
		report.Facts = append(report.Facts, fmt.Sprintf("seed %d", *sum.Seed))
	}
	report.Facts = append(report.Facts, terminal.Count(sum.Runs, "run"))
	for _, row := range sum.Rules {
		report.Rules = append(report.Rules, page.RuleRow{Rule: row.Name, Status: row.Status, Runs: int(row.Runs)})
	}
	if open := s.leftOpen(); open != "" {
		report.Runs = append(report.Runs, page.Run{Title: "No verdict", Verdict: model.Verdict{Outcome: model.Unknown, Why: open}, Note: sum.Error})
	}
	return report
}

func (s *session) suite() junit.Suite {
	sum := &s.summary
	suite := junit.Suite{Name: "simrun " + sum.Command, Time: time.Duration(sum.Seconds * float64(time.Second)), Cases: s.cases}
	if sum.Impl != "" {
		suite.Properties = append(suite.Properties, junit.Property{Name: "impl", Value: s.title()})
	}
	if sum.Seed != nil {
		suite.Properties = append(suite.Properties, junit.Property{Name: "seed", Value: strconv.FormatUint(*sum.Seed, 10)})
	}
	suite.Properties = append(suite.Properties, junit.Property{Name: "runs", Value: strconv.FormatInt(sum.Runs, 10)})
	if open := s.leftOpen(); open != "" {
		suite.Cases = append(suite.Cases, junit.Case{Name: "every run has a verdict", Status: junit.NoVerdict, Message: open, Detail: sum.Error})
	}
	return suite
}

// leftOpen says why not everything has a verdict, unless a case of the reports says so already.
func (s *session) leftOpen() string {
	sum := &s.summary
	told := slices.ContainsFunc(s.cases, func(c junit.Case) bool { return c.Status == junit.NoVerdict })
	if sum.Error != "" || sum.Interrupted || s.undecided || s.mostlyCutShort() || sum.Unknown > 0 && !told {
		return s.whyUnknown()
	}
	return ""
}
