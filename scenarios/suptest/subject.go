package suptest

import (
	"slices"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/simgo"
)

// Option changes how a library is played or judged.
type Option func(*subject)

// Waive accepts violations of the named rules. `simrun rules` lists the names. A run is judged to its end only if
// a named deviation explains its violation, and the test fails if nine runs in ten are cut short.
func Waive(rules ...string) Option {
	return func(s *subject) { s.Waived = append(s.Waived, rules...) }
}

// Profile adds the limits and deviations of a profile file to those that the library declares.
func Profile(path string) Option {
	return func(s *subject) { s.profiles = append(s.profiles, path) }
}

// subject is what one test judges, and by which rules.
type subject struct {
	harness.Harness
	profiles  []string
	simulated bool
}

// librarySubject returns nil in the rewritten copy of a test, which plays only what the original asks for.
func librarySubject(t *testing.T, library inproc.Library, options []Option) *subject {
	t.Helper()
	if library == nil {
		t.Fatal("suptest: the library is nil: pass an implementation of inproc.Library")
	}
	id := countSubject(t)
	if simgo.Rewritten() {
		hostIfMeant(id, library)
		return nil
	}
	s := newSubject(options)
	for _, path := range s.profiles {
		profile, err := scenarios.LoadProfile(path)
		if err != nil {
			t.Fatalf("suptest: %v", err)
		}
		s.Profile = s.Profile.With(profile)
	}
	for _, waived := range s.Waived {
		if !s.hasRule(waived) {
			t.Fatalf("suptest: cannot waive %q, which is no rule: `simrun rules` lists them", waived)
		}
	}
	if s.simulated {
		s.Impl = simulate(t, id)
	} else {
		s.Impl, s.Workers = inproc.InSynctest(t, library), 1
	}
	return s
}

func newSubject(options []Option) *subject {
	s := new(subject)
	for _, option := range options {
		option(s)
	}
	return s
}

func (s *subject) hasRule(name string) bool {
	return slices.ContainsFunc(s.Rules(), func(r model.Rule) bool { return r.Name == name })
}

func (s *subject) passed(run *harness.Run) bool {
	v := run.Verdict
	return v.Outcome == model.Conforms || v.Outcome == model.Violates && slices.Contains(s.Waived, v.Rule)
}

// orderly is what a library must promise for a scenario to have just one outline. Otherwise the model alone judges.
const orderly = model.HasOrderedStart | model.HasOrderedStop | model.HasArrivalOrder

func (s *subject) play(t *testing.T, scenario scenarios.Scenario) *harness.Run {
	t.Helper()
	return s.playSeed(t, scenario, 0)
}

func (s *subject) playSeed(t *testing.T, scenario scenarios.Scenario, seed uint64) *harness.Run {
	t.Helper()
	if !s.Dialect().Features.Has(orderly) {
		scenario.Expect = nil
	}
	run, err := s.Play(t.Context(), scenario, seed)
	if err != nil {
		t.Fatalf("suptest: %v\n\n%s", err, scenarios.Marshal(scenario))
	}
	return run
}

// shrink returns the smallest failure that it can get to.
func (s *subject) shrink(t *testing.T, run *harness.Run) *harness.Run {
	t.Helper()
	shrunk, err := s.Shrink(t.Context(), run)
	if err != nil {
		t.Errorf("suptest: shrinking stopped early: %v", err)
	}
	return shrunk
}

// fail shrinks, saves and prints a new failure, and stops the test.
func (s *subject) fail(t *testing.T, run *harness.Run, origin string) {
	t.Helper()
	run = s.shrink(t, run)
	t.Fatalf("%s\n%s\n%s", run.Report(), save(t, run), origin)
}
