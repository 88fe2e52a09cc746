package main

import (
	"github.com/spf13/cobra"

	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

func checkCommand(s *session) *cobra.Command {
	t := &subject{}
	cmd := &cobra.Command{
		Use:   "check TRACE",
		Short: "Judge a trace that someone else recorded",
		Long: `check has the model judge a JSON-lines trace. Nothing can be played again, so on a real clock
a verdict that rests on lateness alone stays unknown.`,
		Example: `  simrun play tree.yaml --trace run.jsonl
  simrun check run.jsonl --html run.html`,
		Args: arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error { return check(s, t, args[0]) },
	}
	t.waiveFlag(cmd)
	s.outlineFlag(cmd, "print only the outline, followed by a line ---")
	s.reportFlags(cmd)
	return cmd
}

func check(s *session, t *subject, path string) error {
	waived, err := readWaivers(t.waive)
	if err != nil {
		return err
	}
	s.inputs = []string{path}
	if err := s.checkOutputs(); err != nil {
		return err
	}
	trace, err := scenarios.LoadTrace(path)
	if err != nil {
		return err
	}
	run := &harness.Run{Trace: trace, Verdict: model.Check(trace)}
	if rule, ok := findRule(run.Verdict.Rule); ok {
		run.Summary = rule.Summary
	}
	s.chatter().Line("Checking %s: %s", path, terminal.Count(len(trace.Events), "event"))
	s.judgeOne(finding{Run: run, title: path, file: path}, waived)
	s.finish()
	return nil
}
