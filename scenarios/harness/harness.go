// Package harness plays scenarios on an implementation and has the model judge each trace.
// It searches random scenarios for failures, shrinks them, replays them, and explores every schedule of one scenario.
//
// On a scheduled implementation, results depend on seeds alone: not on the number of workers, nor on time.
// On a real clock, a verdict that rests on lateness is settled by playing the scenario again.
//
// An error from any method means that a run gave no trace to judge, as when an adapter has died or has not played
// the plan. A violation is no error.
package harness

import (
	"cmp"
	"runtime"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
)

// Harness says what is tested and how it is judged. Only Impl is required. It is safe for concurrent use.
type Harness struct {
	Impl impl.Implementation
	// Properties are asked of each trace that the model accepts. Each counts as a rule.
	Properties []Property
	// Profile is added to the implementation's own.
	Profile model.Profile
	// Waived names the rules whose violations a [Result] counts apart from its failures. The deviations that break
	// such a rule are allowed, so that a run which takes one is judged to its end.
	Waived []string

	// Without holds the features that generated scenarios must not use.
	Without model.Features
	// Tree, if set, is the tree of every generated scenario. Shrinking then leaves its specs alone.
	Tree *faults.Node
	// Draw, if set, makes the plan of every generated scenario, in place of the generator.
	// It may be called from several goroutines.
	Draw func(faults.Source) faults.Plan
	// Schedules makes the source of a run's schedule. nil stands for [sim.NewMixed].
	Schedules func(seed uint64) *sim.Seeded

	// Workers is how many scenarios are played at once, or 0 for what suits Impl.
	// With 1, everything runs on the caller's goroutine.
	Workers int
	// VerifyDeterminism plays each seed twice. Two traces that differ break [RuleDeterminism].
	VerifyDeterminism bool

	places chan struct{} // if set, a search and its shrinking together play no more at once than it holds
}

// Property is a rule of the user's own.
type Property struct {
	Name    string
	Summary string // one sentence
	// Check returns nil if the property holds. Otherwise it says what is wrong, and gives the index of the event
	// that shows it. It may be called from several goroutines, and must not keep the trace.
	Check func(*model.Trace) (event int, err error)
	// Covers, if set, says of which scenarios the property is claimed. So shrinking stays within those.
	Covers func(scenarios.Scenario) bool
}

// The rules that the harness adds to the model's.
const (
	RuleExpect      = "expect"
	RuleDeterminism = "determinism"
)

// Rules lists every rule that a run can break: the model's, the harness's own, and the properties.
func (h *Harness) Rules() []model.Rule {
	rules := append(model.Rules(),
		model.Rule{
			Name:    RuleExpect,
			Summary: "A scenario with an `expect` gives that outline under every schedule.",
			Detail: "It is asked only of traces that the model accepts. " +
				"A scenario with a true race has several legal outlines, and should have no `expect`.",
		},
		model.Rule{
			Name:    RuleDeterminism,
			Summary: "One seed always gives one trace.",
			Detail: "It is asked only when each seed is played twice. The usual causes of a difference are " +
				"the order of a map, the wall clock, a goroutine, and state that is kept from an earlier run.",
		})
	rules = append(rules, inspectionRules...)
	for _, p := range h.Properties {
		rules = append(rules, model.Rule{Name: p.Name, Summary: p.Summary})
	}
	return rules
}

func (h *Harness) summary(rule string) string {
	for _, r := range h.Rules() {
		if r.Name == rule {
			return r.Summary
		}
	}
	return ""
}

func (h *Harness) workers() int {
	return cmp.Or(max(h.Workers, 0), h.Impl.Info().Players, runtime.GOMAXPROCS(0))
}

func (h *Harness) realClock() bool { return h.Impl.Info().Dialect.Slack > 0 }
