package suptest

import (
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/sim/simgo"
)

// Option changes how a library or a simulation is played or judged.
type Option func(*subject)

// Waive accepts violations of the named rules. `simrun rules` lists the names. A run is judged to its end only if
// a named deviation explains its violation, and the test fails if nine runs in ten are cut short.
func Waive(rules ...string) Option {
	return func(s *subject) { s.waivers = append(s.waivers, rules...) }
}

// Profile adds the limits and deviations of a profile file to those that the library declares, and accepts
// the findings that the file does.
func Profile(path string) Option {
	return func(s *subject) { s.profiles = append(s.profiles, path) }
}

// subject is what one test judges, and by which rules.
type subject struct {
	harness.Harness
	profiles, waivers []string
	simulated         bool
	stall             time.Duration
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
		if err == nil {
			_, err = s.Accept(path)
		}
		if err != nil {
			t.Fatalf("suptest: %v", err)
		}
		s.Profile = s.Profile.With(profile)
	}
	if err := s.Waive(s.waivers...); err != nil {
		t.Fatalf("suptest: cannot waive: %v", err)
	}
	if s.simulated {
		s.Impl = s.simulate(t, id)
	} else {
		s.Impl, s.Workers = inproc.InSynctest(t, library), 1
	}
	return s
}

func newSubject(options []Option) *subject {
	s := &subject{stall: defaultStall}
	for _, option := range options {
		option(s)
	}
	return s
}

func passed(run *harness.Run) bool {
	status := (&harness.Finding{Run: run}).Status()
	return status == harness.Passed || status == harness.Waived
}
