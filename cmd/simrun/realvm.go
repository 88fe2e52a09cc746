package main

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/supsim/supsim/cmd/simrun/internal/terminal"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/spelling"
)

// A finding is played on the real VM if it lasts no longer than realVMLongest. A late run is played again in turn.
const (
	realVMLongest  = 12 * time.Second
	realVMPatience = 5 * realVMLongest
)

// realVMAnswer is what the real VM made of a finding.
type realVMAnswer struct{ status, detail string }

const (
	shown     = "shown"
	notShown  = "not shown"
	notPlayed = "not played"
)

// realVM returns the name on the real clock of an implementation that runs under a model of the Erlang VM.
func realVM(name string) (string, bool) {
	return strings.TrimPrefix(name, "sim:"), strings.HasPrefix(name, "sim:erlang") || name == "sim:elixir"
}

// askRealVM plays each finding on the real VM, which the scheduler only models, and says whether it showed there.
// That changes no verdict: a fault that needs a rare schedule is still a fault.
func (t *conformFlags) askRealVM(ctx context.Context, s *session, simulated *harness.Harness, failures []*harness.Failure) {
	name, ok := realVM(t.impl)
	if !ok || len(failures) == 0 || ctx.Err() != nil {
		return
	}
	running, err := openImpl(ctx, name)
	if err != nil {
		s.warn("the findings were not played on the real VM: " + err.Error())
		return
	}
	defer running.Close()
	h := &harness.Harness{Impl: running, Profile: simulated.Profile, Waived: simulated.Waived}
	answers := make([]realVMAnswer, len(failures))
	var plays sync.WaitGroup
	for i, failure := range failures {
		plays.Go(func() { answers[i] = playOnRealVM(ctx, h, failure.Run) })
	}
	plays.Wait()

	out := s.text()
	out.Line("On the real VM (--impl %s):", spelling.Plain(name))
	for i, answer := range answers {
		s.summary.Failures[i].RealVM = answer.status
		out.Line("  %s: %s%s", failures[i].Verdict.Rule, answer.status, answer.detail)
	}
	out.Line("")
}

func playOnRealVM(ctx context.Context, h *harness.Harness, found *harness.Run) realVMAnswer {
	if lasts := found.Trace.Events[len(found.Trace.Events)-1].At; lasts > realVMLongest {
		return realVMAnswer{notPlayed, ", as it would take " + inWords(lasts)}
	}
	ctx, cancel := context.WithTimeoutCause(ctx, realVMPatience, fmt.Errorf("it took more than %s", inWords(realVMPatience)))
	defer cancel()
	scenario, rule := found.Scenario, found.Verdict.Rule
	scenario.Failure = &scenarios.Failure{Rule: rule, Seed: found.Seed}
	run, _, err := h.Replay(ctx, scenario)
	switch {
	case err != nil && ctx.Err() != nil:
		return realVMAnswer{notPlayed, ": " + context.Cause(ctx).Error()}
	case err != nil:
		return realVMAnswer{notPlayed, ": " + err.Error()}
	}
	playings := terminal.Count(run.Played, "playing")
	switch {
	case run.Verdict.Outcome != model.Violates:
		return realVMAnswer{notShown, " in " + playings + "; it may need a switch, or an exact time, that is rare there"}
	case run.Verdict.Rule != rule:
		return realVMAnswer{shown, fmt.Sprintf(", as %s, in %d of %s", run.Verdict.Rule, run.Failed, playings)}
	}
	return realVMAnswer{shown, fmt.Sprintf(" in %d of %s", run.Failed, playings)}
}
