package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/report"
)

// session is one command's report as it is built, and the places that it goes to.
type session struct {
	report.Console
	outputs
	began  time.Time
	status int
	early  []*harness.Finding // saved in new files while a search went on
}

// implError says that the implementation could not be started. That is no verdict, and no fault of the input.
type implError struct{ error }

// refusal returns the error of a harness that gave no result as bad input, or else as the implementation's.
func refusal(scenario scenarios.Scenario, err error) error {
	if errors.Is(err, harness.ErrRefused) {
		return fmt.Errorf("%s:%d: %w", scenario.File, scenario.Line, err)
	}
	return &implError{err}
}

// take enters a result, and whether the work ended early: by a signal, or with an error that left a run without a trace.
func (s *session) take(ctx context.Context, result *harness.Result, err error) {
	if result != nil {
		s.Result = *result
	}
	if ctx.Err() != nil {
		s.Interrupted = true
	} else if err != nil {
		s.Error = err.Error()
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	s.Seconds, s.PeakMemory = time.Since(s.began).Seconds(), stats.Sys
}

// finish writes the files that were asked for, prints the report, and sets the exit status.
func (s *session) finish() error {
	s.removeAbsorbed()
	if s.trace != "" && len(s.Cases) > 0 && s.Cases[0].Trace != nil {
		s.check(scenarios.SaveTrace(s.trace, s.Cases[0].Trace))
	}
	if s.html != "" {
		s.check(s.SavePage(s.html))
	}
	if s.junit != "" {
		s.check(s.SaveJUnit(s.junit))
	}
	s.check(s.Print())
	s.status = []int{model.Conforms: exitConforms, model.Violates: exitViolates, model.Unknown: exitNoVerdict}[s.Verdict()]
	if s.unwritten && s.status != exitViolates {
		s.status = exitBadInput
	}
	return nil
}

// check reports a file that could not be written. That must not pass for success, nor hide a violation.
func (s *session) check(err error) {
	if err != nil {
		s.Warn(err.Error())
		s.unwritten = true
	}
}
