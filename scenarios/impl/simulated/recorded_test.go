package simulated_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/sim"
)

func recordedCases(t *testing.T) []scenarios.Scenario {
	random, err := scenarios.Load("../../../testdata/otp-cases")
	if err != nil {
		t.Fatal(err)
	}
	all := append(scenarios.Suite(), random...)
	if len(all) < 259 {
		t.Fatalf("found %d cases, want at least 259", len(all))
	}
	return all
}

func TestRecordedCasesGiveTheirOutlines(t *testing.T) {
	for _, c := range recordedCases(t) {
		t.Run(c.Name, func(t *testing.T) {
			r, choices := newRig(t, "sup"), sim.NewMixed(0)
			for seed := range uint64(100) {
				choices.Seed(seed)
				got := scenarios.Outline(r.conforming(c.Plan, choices))
				if c.Expect != nil && !slices.Equal(c.Expect, got) {
					t.Fatalf("seed %d (-recorded +played):\n%s", seed, cmp.Diff(c.Expect, got))
				}
			}
		})
	}
}
