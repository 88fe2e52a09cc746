package suptest

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sup"
)

// SearchTree is [CheckTree] without go test and rapid: it plays so many scenarios for each property, drawn
// from seed. It returns the first run that does not pass, shrunk, or nil. It reads and writes no file.
func SearchTree(ctx context.Context, spec sup.Spec, seed uint64, runs int, properties ...Property) (*harness.Run, error) {
	trials, err := planTrials(spec, properties)
	if err != nil {
		return nil, err
	}
	if runs < 1 {
		return nil, fmt.Errorf("suptest: %d runs show nothing: ask for 1 or more", runs)
	}
	for _, trial := range trials {
		result, err := trial.Search(ctx, harness.Search{Seed: seed, Runs: runs, FailFast: true})
		if run, err := firstNotPassed(result), cmp.Or(err, ctx.Err()); run != nil || err != nil {
			return run, err
		}
	}
	return nil, nil
}

// trial is the search for faults that break one property of a tree.
type trial struct{ subject }

func planTrials(spec sup.Spec, properties []Property) (trials []*trial, err error) {
	tree, err := Tree(spec)
	if err != nil {
		return nil, err
	}
	if len(properties) == 0 {
		return nil, errors.New("suptest: there is nothing to check: give a property, such as Survives or AtQuiet")
	}
	simulator, _ := simulated.New("sup")
	h := harness.Harness{Impl: simulator, Workers: 1}
	for _, p := range properties {
		if err := cmp.Or(p.err, p.claim.Validate(tree)); err != nil {
			return nil, fmt.Errorf("suptest: %w", err)
		}
		trials = append(trials, &trial{subject{Harness: *h.Trying(tree, p.claim)}})
	}
	return trials, nil
}

func (t *trial) plans() *rapid.Generator[faults.Plan] {
	return rapid.Custom(func(rt *rapid.T) faults.Plan { return t.Draw(rapidSource{rt}) })
}
