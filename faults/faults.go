// Package faults says what can go wrong with a supervision tree: scripts for its children, steps for the
// driver that plays it, and a generator of both that aims at the edges.
package faults

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/model"
)

// Plan is a tree and the steps to play on it.
type Plan struct {
	Tree  *Node
	Steps []Step
	// MaxStarts cuts a run off after so many start attempts with no step between them,
	// because some legal trees restart forever. 0 stands for [DefaultMaxStarts].
	MaxStarts int
	// Defaults is "otp" or "elixir" for a tree that runs on the Erlang VM. The simulator then counts restarts
	// in whole seconds, as OTP does.
	Defaults string
}

// Clone returns a deep copy.
func (p Plan) Clone() Plan {
	p.Tree, p.Steps = p.Tree.Clone(), slices.Clone(p.Steps)
	for i := range p.Steps {
		p.Steps[i].Spec = p.Steps[i].Spec.Clone()
	}
	return p
}

// Walk visits the nodes of the tree, and then those of each step's spec.
func (p Plan) Walk(visit func(*Node)) {
	p.Tree.Walk(visit)
	for i := range p.Steps {
		p.Steps[i].Spec.Walk(visit)
	}
}

const (
	// DefaultMaxStarts is the limit of a [Plan] that sets none.
	DefaultMaxStarts = 200_000
	// MostStarts is the limit of a whole run, whatever its plan allows. Each start takes about 4 kB to play and to judge.
	MostStarts = 300_000
)

// OutOfStarts is the reason in the last event of a run that was cut off at one of those limits.
const OutOfStarts model.Reason = "was still restarting when the run was cut off at max_starts"

// Source is where a [Generator] gets its choices. A *rand.Rand of math/rand/v2 is one.
type Source interface {
	// IntN returns a number from 0 to n-1. The generator makes 0 the simplest choice.
	IntN(n int) int
}

// Plans is a rapid generator of the plans that an implementation of dialect d can play.
func Plans(d model.Dialect) *rapid.Generator[Plan] {
	return rapid.Custom(func(t *rapid.T) Plan { return NewGenerator(d).Plan(rapidSource{t}) })
}

// PlansFor is like [Plans] for a given tree: it keeps the specs, and draws scripts and steps.
func PlansFor(d model.Dialect, tree *Node) *rapid.Generator[Plan] {
	return rapid.Custom(func(t *rapid.T) Plan { return NewGenerator(d).PlanFor(rapidSource{t}, tree) })
}

type rapidSource struct{ t *rapid.T }

func (s rapidSource) IntN(n int) int { return rapid.IntRange(0, n-1).Draw(s.t, "choice") }
