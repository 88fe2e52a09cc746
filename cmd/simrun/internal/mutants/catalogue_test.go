package mutants

import (
	"testing"

	"github.com/supsim/supsim/model"
)

const (
	fewestMutants     = 40
	fewestRaceMutants = 10
	// Only whatever records a trace can break this rule.
	recorderRule = "well-formed"
)

func TestTheMutantsBuildAndCoverEveryRule(t *testing.T) {
	mutants := loadMutants(t)
	covered := map[string]bool{}
	for _, rule := range model.Rules() {
		covered[rule.Name] = rule.Name == recorderRule
	}
	racing, checker := 0, newTypeChecker(t)
	for _, m := range mutants {
		if err := checker.check(m.sources); err != nil {
			t.Errorf("%s no longer builds: %v", m.name, err)
		}
		if _, known := covered[m.breaks]; !known {
			t.Errorf("%s breaks %q, which is no rule", m.name, m.breaks)
		}
		covered[m.breaks] = true
		if m.needsRace {
			racing++
		}
	}
	for rule, ok := range covered {
		if !ok {
			t.Errorf("no mutant breaks %s: add one to testdata/mutants", rule)
		}
	}
	if len(mutants) < fewestMutants || racing < fewestRaceMutants {
		t.Errorf("%d of %d mutants need a race, want at least %d of %d", racing, len(mutants), fewestRaceMutants, fewestMutants)
	}
}
