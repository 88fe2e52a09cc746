package harness

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// A finding is reproduced if its run lasts no longer than this. Lateness can make that take several playings.
const (
	longestReproduced = 12 * time.Second
	reproduceTimeout  = 5 * longestReproduced
)

// What a finding's RealVM begins with.
const (
	shown     = "shown"
	notShown  = "not shown"
	notPlayed = "not played"
)

// Reproduce plays findings from a simulator on the real thing, which is h's implementation, and sets their RealVM.
// That changes no verdict: a fault that needs a rare schedule is still a fault.
func (h *Harness) Reproduce(ctx context.Context, findings []*Finding) {
	var plays sync.WaitGroup
	for _, f := range findings {
		plays.Go(func() { f.RealVM = h.reproduce(ctx, f.Run) })
	}
	plays.Wait()
}

func (h *Harness) reproduce(ctx context.Context, found *Run) string {
	if lasts := found.Trace.Events[len(found.Trace.Events)-1].At; lasts > longestReproduced {
		return notPlayed + ", as it would take " + spelling.Roughly(lasts)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, reproduceTimeout, fmt.Errorf("it took more than %s", spelling.Roughly(reproduceTimeout)))
	defer cancel()
	scenario, rule := found.Scenario, found.Verdict.Rule
	scenario.Failure = &scenarios.Failure{Rule: rule, Seed: found.Seed}
	run, _, err := h.Replay(ctx, scenario)
	if err != nil {
		return notPlayed + ": " + cmp.Or(context.Cause(ctx), err).Error()
	}
	playings := spelling.Count(run.Played, "playing")
	switch {
	case run.Verdict.Outcome != model.Violates:
		return notShown + " in " + playings + "; it may need a switch, or an exact time, that is rare there"
	case run.Verdict.Rule != rule:
		return fmt.Sprintf("%s, as %s, in %d of %s", shown, run.Verdict.Rule, run.Failed, playings)
	}
	return fmt.Sprintf("%s in %d of %s", shown, run.Failed, playings)
}

// realVM returns the words that RealVM begins with.
func (f *Finding) realVM() string {
	for _, words := range []string{shown, notShown, notPlayed} {
		if strings.HasPrefix(f.RealVM, words) {
			return words
		}
	}
	return ""
}
