package suptest

import (
	"slices"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/sim/simgo"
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
