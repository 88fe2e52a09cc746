package simulated_test

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sup"
)

// design makes sup differ from OTP as the entry of its name says.
type design struct {
	name string
	with func(fault string) impl.Implementation
	// hides lists the faults that cannot be told apart from it, as they change the same decision.
	hides []string
}

func bySpec(name string, alter func(*sup.Spec)) design {
	return design{name: name, with: func(fault string) impl.Implementation { return simulated.WithDesign(fault, name, alter, nil) }}
}

func byChild(name string, alter func(*sup.Child)) design {
	return design{name: name, with: func(fault string) impl.Implementation {
		return simulated.WithDesign(fault, name, nil, func(c sup.Child) sup.Child { alter(&c); return c })
	}}
}

func byVariant(name, variant string, hides ...string) design {
	return design{name, func(fault string) impl.Implementation { return simulated.WithBoth(variant, fault) }, append(hides, variant)}
}

func refuseIf(refused func(*sup.Spec) bool) func(*sup.Spec) {
	return func(s *sup.Spec) {
		if refused(s) {
			s.Period = -1
		}
	}
}

var designs = []design{
	byVariant("period-excludes-end", "broken:short-window", "broken:endless-window", "broken:one-restart-too-many"),
	byVariant("no-retry-still-restarting", "broken:no-retry"),
	byChild("refuses-zero-shutdown", func(c *sup.Child) {
		if c.Shutdown == sup.Within(0) {
			c.Shutdown = sup.Within(-time.Second)
		}
	}),
	bySpec("pool-refuses-auto-shutdown", refuseIf(func(s *sup.Spec) bool {
		return s.Strategy == sup.SimpleOneForOne && s.WithDefaults().AutoShutdown != sup.Never
	})),
	bySpec("no-zero-intensity", refuseIf(func(s *sup.Spec) bool { return s.Intensity.Max() == 0 })),
	bySpec("no-empty-supervisor", refuseIf(func(s *sup.Spec) bool { return len(s.Children) == 0 })),
	bySpec("no-long-period", refuseIf(func(s *sup.Spec) bool { return s.Period > 65_535*time.Second })),
	bySpec("no-auto-shutdown", refuseIf(func(s *sup.Spec) bool { return s.WithDefaults().AutoShutdown != sup.Never })),
	bySpec("one-restart-type", refuseIf(func(s *sup.Spec) bool {
		return slices.ContainsFunc(s.Children, func(c sup.Child) bool { return c.Restart != s.Children[0].Restart })
	})),
}

// Two of the broken variants do, wherever they can, just what an entry describes. Learning takes them for that design.
var namedFaults = map[string]string{"broken:short-window": "period-excludes-end", "broken:no-retry": "no-retry-still-restarting"}

func TestLearningTellsAFaultFromADesign(t *testing.T) { crossFaultsWithDesigns(t, 29) }

func TestLongLearningTellsAFaultFromADesign(t *testing.T) {
	skipUnlessLong(t)
	crossFaultsWithDesigns(t, 1)
}

// crossFaultsWithDesigns tries one pair in so many.
func crossFaultsWithDesigns(t *testing.T, every int) {
	var pairs, tried, held int
	for _, fault := range brokenNames() {
		for _, d := range designs {
			if slices.Contains(d.hides, fault) || namedFaults[fault] != "" {
				continue
			}
			if pairs++; pairs%every != 0 {
				continue
			}
			t.Run(fault+"+"+d.name, func(t *testing.T) {
				if tried++; tellsApart(t, fault, d) {
					held++
				}
			})
		}
	}
	if t.Logf("it holds for %d of %d pairs", held, tried); held*100 < tried*95 {
		t.Error("that is under 95%")
	}
}

// tellsApart learns a profile, and searches under it with another seed. The design must be all that is learned, and the fault
// a finding. With the fault mended, a search must pass.
func tellsApart(t *testing.T, fault string, d design) bool {
	h := &harness.Harness{Impl: d.with(fault)}
	_, examples, err := h.Learn(t.Context(), harness.Search{Seed: 1, Runs: 1000})
	if err != nil {
		t.Fatal(err)
	}
	learned := slices.Sorted(maps.Keys(examples))
	h.Profile = model.ProfileOf(learned...)
	result, err := h.Search(t.Context(), harness.Search{Seed: 2, Runs: 1000, NoShrink: true, FailFast: true})
	if err != nil {
		t.Fatal(err)
	}
	sound, err := (&harness.Harness{Impl: d.with("sup"), Profile: h.Profile}).Search(t.Context(), harness.Search{Seed: 2, Runs: 500, NoShrink: true})
	if err != nil {
		t.Fatal(err)
	}
	holds := slices.Equal(learned, []string{d.name}) && len(result.Failures) > 0 && len(sound.Failures) == 0
	if !holds {
		t.Logf("%s with %s: learned %v; %d findings, and %d without the fault", fault, d.name, learned, len(result.Failures), len(sound.Failures))
	}
	return holds
}
