// Package suptest holds the entry points for go test.
//
// To test a supervisor library, implement [inproc.Library] and call [Check], [Survey], [Fuzz] or [Replay].
// To test your own tree of package sup, call [CheckTree] with properties such as [Survives] and [AtQuiet],
// and [Lint].
//
// Check and CheckTree draw scenarios with rapid and obey its flags, such as -rapid.checks and -rapid.seed. They shrink
// a failure, print it, and save it under testdata/supsim, from where every later run plays it first.
// Failures are kept by the name of the test, so give each call a test or subtest of its own.
// For properties of your own making, the generators are [faults.Plans] and [faults.PlansFor].
package suptest

import (
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/sup"
)

// Check holds a library to the model, as far as its features go. It plays the test's saved failures, the built-in
// suite, and then random scenarios, inside synctest unless it is [Simulated]. It stops the test at the first failure.
func Check(t *testing.T, library inproc.Library, options ...Option) {
	t.Helper()
	s := librarySubject(t, library, options)
	if s == nil {
		return
	}
	for _, scenario := range s.openSaved(t) {
		s.replay(t, scenario)
	}
	if s.simulated {
		if _, passed := s.searchWithSeed(t, true); !passed {
			t.FailNow()
		}
		return
	}
	suite, _ := s.Suite()
	for _, scenario := range suite {
		search := s.newSearch(t)
		if search.try(scenario, 0); search.failed() {
			search.report("runs", "It came from the built-in scenario "+scenario.Name+".")
			t.FailNow()
		}
	}
	s.searchWithRapid(t, faults.Plans(s.Dialect()))
}

// CheckTree searches for faults under which the tree of spec breaks a property. It runs on the simulator, with
// scripted children in place of the workers; see [Tree]. It stops the test at the first failure.
func CheckTree(t *testing.T, spec sup.Spec, properties ...Property) {
	t.Helper()
	trials, err := planTrials(spec, properties)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range loadSaved(t) {
		replayOnTree(t, trials, saved)
	}
	for _, trial := range trials {
		trial.searchWithRapid(t, trial.plans())
	}
}
