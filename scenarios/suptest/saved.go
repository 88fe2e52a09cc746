package suptest

import (
	"fmt"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/report"
	"github.com/supsim/supsim/sim/simgo"
)

// playings is how often a scenario from a file is played on a library, each time under another schedule.
const playings = 50

// orderly is what a library must promise for a scenario to have just one outline. Otherwise the model alone judges.
const orderly = model.HasOrderedStart | model.HasOrderedStop | model.HasArrivalOrder

// Replay plays scenario files, or folders of them, on a library: saved failures and scenarios of your own alike.
// Each is a subtest, which is skipped if the library lacks a feature that the scenario needs.
func Replay(t *testing.T, library inproc.Library, path string, options ...Option) {
	t.Helper()
	list, err := scenarios.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, scenario := range list {
		t.Run(scenario.Name, func(t *testing.T) {
			s := librarySubject(t, library, options)
			if s == nil {
				return
			}
			if missing := s.Lacks(scenario.Plan); len(missing) > 0 {
				t.Skipf("it needs %s", strings.Join(missing, ", "))
			}
			s.replay(t, scenario)
		})
	}
}

func (s *subject) replay(t *testing.T, scenario scenarios.Scenario) {
	t.Helper()
	if run := s.playSaved(t, scenario); run != nil {
		t.Fatal(reportFromFile(t, run, scenario.File))
	}
}

// playSaved returns a run of a file's scenario that does not pass, or nil.
func (s *subject) playSaved(t *testing.T, scenario scenarios.Scenario) *harness.Run {
	t.Helper()
	if missing := s.Lacks(scenario.Plan); len(missing) > 0 {
		t.Fatalf("suptest: %s needs %s, which the library no longer declares: delete the file", scenario.File, strings.Join(missing, ", "))
	}
	if s.simulated && scenario.Failure != nil {
		run, _, err := s.Replay(t.Context(), scenario)
		if err != nil {
			t.Fatalf("suptest: %v", err)
		}
		if !passed(run) {
			return run
		}
	}
	if !s.Dialect().Features.Has(orderly) {
		scenario.Expect = nil
	}
	return s.play(t, scenario, harness.Search{SuiteRuns: playings, NoShrink: true})
}

func reportFromFile(t *testing.T, run *harness.Run, file string) string {
	return fmt.Sprintf("%s\nThe scenario is in %s. To replay it: %s", run.Report(), file, command(t))
}

// savedDir is the folder of a test's failures.
func savedDir(t *testing.T) string {
	name := strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) || c == '-' {
			return c
		}
		return '_'
	}, t.Name())
	return filepath.Join("testdata", "supsim", name)
}

func loadSaved(t *testing.T) []scenarios.Scenario {
	t.Helper()
	keepUnfinished(savedDir(t))
	files, _ := filepath.Glob(filepath.Join(savedDir(t), "*.yaml")) // the pattern is always valid
	if len(files) == 0 {
		return nil
	}
	list, err := scenarios.Load(files...)
	if err != nil {
		t.Fatal(err)
	}
	return list
}

// save writes a failure where the test's next run finds it, and says how to replay it.
func save(t *testing.T, run *harness.Run) (file, text string) {
	if rapidFlag("nofailfile") == "true" {
		return "", "Not saved, because of -rapid.nofailfile."
	}
	file, err := run.Save(savedDir(t))
	if err != nil {
		return "", fmt.Sprintf("Not saved: %v.", err)
	}
	return file, fmt.Sprintf("Saved as %s, which this test now plays first.\nTo replay it: %s", file, command(t))
}

// command runs just this test, from a POSIX shell in any folder of its module.
func command(t *testing.T) string {
	words := []string{"go", "test", "-run", pattern(t)}
	if simgo.Racing {
		words = slices.Insert(words, 2, "-race")
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Path != "" {
		words = append(words, strings.TrimSuffix(info.Path, ".test"))
	}
	return report.Command(words...)
}

// pattern matches just this test.
func pattern(t *testing.T) string {
	levels := strings.Split(t.Name(), "/")
	for i, level := range levels {
		levels[i] = "^" + regexp.QuoteMeta(level) + "$"
	}
	return strings.Join(levels, "/")
}
