package main

import (
	"context"

	"github.com/spf13/cobra"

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
		RunE: func(cmd *cobra.Command, args []string) error { return check(cmd.Context(), s, t, args[0]) },
	}
	t.judgeFlags(cmd)
	s.outlineFlag(cmd, "print only the outline, followed by a line ---")
	s.reportFlags(cmd)
	return cmd
}

func check(ctx context.Context, s *session, t *subject, path string) error {
	s.inputs = []string{path}
	h := &harness.Harness{}
	if err := t.readJudging(s, h); err != nil {
		return err
	}
	if err := s.checkOutputs(); err != nil {
		return err
	}
	trace, err := scenarios.LoadTrace(path)
	if err != nil {
		return err
	}
	run := h.Judge(trace)
	s.Profile = run.Trace.Dialect.Profile.Names()
	s.take(ctx, h.ResultOf(&harness.Finding{Run: run, Title: path, File: path}), nil)
	return s.finish()
}
