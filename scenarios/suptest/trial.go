package suptest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sup"
)

// SearchTree is [CheckTree] without go test and rapid: it plays so many scenarios for each set of faults, drawn
// from seed. It returns the first run that does not pass, shrunk, or nil. It reads and writes no file.
func SearchTree(ctx context.Context, spec sup.Spec, seed uint64, runs int, properties ...Property) (*harness.Run, error) {
	trials, err := planTrials(spec, properties)
	if err != nil {
		return nil, err
	}
	if runs < 1 {
		return nil, fmt.Errorf("suptest: %d runs show nothing: ask for 1 or more", runs)
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for _, trial := range trials {
		generator := faults.NewGenerator(trial.Dialect())
		for range runs {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			run, err := trial.Play(ctx, scenarios.Scenario{Plan: trial.draw(generator, random)}, random.Uint64())
			if err != nil {
				return nil, err
			}
			if !trial.passed(run) {
				return trial.shrinkWithinFaults(ctx, run)
			}
		}
	}
	return nil, nil
}

// trial is one search on a tree: either of the properties that are claimed under any fault,
// or of one property under its own faults.
type trial struct {
	subject
	paths []string // that the one property names
}

func planTrials(spec sup.Spec, properties []Property) ([]*trial, error) {
	tree, err := Tree(spec)
	if err != nil {
		return nil, err
	}
	if len(properties) == 0 {
		return nil, errors.New("suptest: there is nothing to check: give a property, such as Survives or AtQuiet")
	}
	simulator, _ := simulated.New("sup")
	newTrial := func(p Property) *trial {
		return &trial{subject{Harness: harness.Harness{Impl: simulator, Tree: tree, Workers: 1}, faults: p.faults}, p.paths}
	}

	var trials []*trial
	broad := newTrial(Property{})
	for _, p := range properties {
		if err := p.validate(tree); err != nil {
			return nil, fmt.Errorf("suptest: %w", err)
		}
		owner := broad
		if len(p.faults) > 0 {
			owner = newTrial(p)
			trials = append(trials, owner)
		}
		owner.Properties = append(owner.Properties, harness.Property{
			Name: p.title(), Summary: "The tree does not have this property.",
			Check: func(trace *model.Trace) (int, error) { return p.check(tree, trace) },
		})
	}
	if len(broad.Properties) > 0 {
		trials = append(trials, broad)
	}
	return trials, nil
}

func (p Property) validate(tree *faults.Node) error {
	if p.name == "" {
		return errors.New("a property lacks its name or its function: make it with Survives, AtQuiet or OnTrace")
	}
	for _, path := range p.paths {
		if _, err := find(tree, path); err != nil {
			return fmt.Errorf("%s: %w", p.title(), err)
		}
	}
	for _, fault := range p.faults {
		if err := fault.validate(tree); err != nil {
			return fmt.Errorf("%s: %w", p.title(), err)
		}
	}
	return nil
}

func (t *trial) draw(generator *faults.Generator, src faults.Source) faults.Plan {
	if t.faults != nil {
		return drawPlan(src, t.Tree, t.faults, t.paths)
	}
	return generator.PlanFor(src, t.Tree)
}

func (t *trial) plans() *rapid.Generator[faults.Plan] {
	if t.faults == nil {
		return faults.PlansFor(t.Dialect(), t.Tree)
	}
	return rapid.Custom(func(rt *rapid.T) faults.Plan { return t.draw(nil, rapidSource{rt}) })
}

type rapidSource struct{ t *rapid.T }

func (s rapidSource) IntN(n int) int { return rapid.IntRange(0, n-1).Draw(s.t, "choice") }
