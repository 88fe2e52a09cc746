// Package harness plays scenarios on an implementation and judges each trace. It searches random scenarios for
// failures, shrinks them, replays them, and explores every schedule of one scenario.
//
// On a scheduled implementation, results depend on seeds alone: not on the number of workers, nor on time.
// On a real clock, a verdict that rests on lateness is settled by playing the scenario again.
//
// An error from any method means that a run gave no trace to judge, as when an adapter has died or has not played
// the plan. A violation is no error.
package harness

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim"
)

// Harness says what is tested and how it is judged. Only Impl is required. It is safe for concurrent use.
type Harness struct {
	Impl impl.Implementation
	// Profile is added to the implementation's own.
	Profile model.Profile
	// Waived names the rules whose violations a [Result] counts apart from its failures. The deviations that break
	// such a rule are allowed, so that a run which takes one is judged to its end.
	Waived []string
	// Accepted holds findings whose runs a [Result] counts apart from its failures. A search steers away from them.
	Accepted []scenarios.Accepted

	// Without holds the features that generated scenarios must not use.
	Without model.Features
	// Tree, if set, is the tree of every generated scenario, and the one that properties are claimed of.
	// Shrinking then leaves its specs alone.
	Tree *faults.Node
	// Schedules makes the source of a run's schedule. nil stands for [sim.NewMixed].
	Schedules func(seed uint64) *sim.Seeded

	// Workers is how many scenarios are played at once, or 0 for what suits Impl.
	// With 1, everything runs on the caller's goroutine.
	Workers int
	// VerifyDeterminism plays each seed twice. Two traces that differ break [RuleDeterminism].
	VerifyDeterminism bool

	trial  *trial                   // if set, generated scenarios try to break its property
	script *inspection.Script       // if set, runs are simulations that play it
	sought func(model.Verdict) bool // if set, says which of several violations is a run's verdict
	places chan struct{}            // if set, a search and its shrinking together play no more at once than it holds
}

// Dialect returns what the implementation is held to: its own dialect, with the harness's profile added.
func (h *Harness) Dialect() model.Dialect {
	d := h.Impl.Info().Dialect
	d.Profile = d.Profile.With(h.Profile)
	return d
}

// generated is the dialect within which scenarios are generated.
func (h *Harness) generated() model.Dialect {
	d := h.Dialect()
	d.Features &^= h.Without
	return d
}

// Lacks names what a plan needs and the implementation does not offer. It is empty if the plan can be played.
func (h *Harness) Lacks(plan faults.Plan) []string {
	if h.live() != nil {
		return nil // its own tree is played, and each property says what is left untried
	}
	offered := h.Impl.Info().Extensions
	return append(plan.Unsupported(h.Dialect()), slices.DeleteFunc(plan.Extensions(), func(e string) bool { return slices.Contains(offered, e) })...)
}

// mustPlay returns an error if the implementation cannot play a scenario.
func (h *Harness) mustPlay(s scenarios.Scenario) error {
	if lacks := h.Lacks(s.Plan); len(lacks) > 0 {
		return fmt.Errorf("%s cannot play %s, which needs %s", h.Impl.Info().Name, cmp.Or(s.File, "the scenario"), strings.Join(lacks, ", "))
	}
	return nil
}

func (h *Harness) workers() int {
	return cmp.Or(max(h.Workers, 0), h.Impl.Info().Players, runtime.GOMAXPROCS(0))
}

func (h *Harness) realClock() bool { return h.Impl.Info().Dialect.Slack > 0 }
