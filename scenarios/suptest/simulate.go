package suptest

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
	"github.com/supsim/supsim/scenarios/internal/world"
	"github.com/supsim/supsim/scenarios/report"
	"github.com/supsim/supsim/sim/simgo"
)

// Simulate runs body many times under the simulator, with virtual time and a seeded scheduler. The body builds your
// real service, and tells the [World] what may go wrong and what must hold. Simulate stops the test at the first failure.
//
// With no invariant at all, a run fails by these rules, each of which [Waive] can accept: panic, deadlock, spin,
// shutdown-overrun, goroutine-leak, and gave-up for a root that fails with no fault or action to cause it.
// An invariant that was never asked fails the test too, and so does a fault that never fired.
//
// It builds the package's tests again from a rewritten copy, which needs the go command and the source.
// That program runs the calling test up to this call, so what the test does before must bear being repeated.
// The body must make all the state that it changes, package-level variables aside, and must not use t.
func Simulate(t *testing.T, body func(*World), options ...Option) {
	t.Helper()
	s, id := newSubject(options), countSubject(t)
	if body == nil {
		t.Fatal("suptest: the body is nil: pass a func(*suptest.World)")
	}
	if err := s.Waive(s.waivers...); err != nil {
		t.Fatalf("suptest: cannot waive: %v", err)
	}
	if simgo.Rewritten() {
		if flag.Arg(0) == id {
			s.hostBody(t, body)
		}
		return
	}
	saved, _ := filepath.Glob(filepath.Join(savedDir(t), "*.yaml")) // the pattern is always valid
	if os.Getenv(debugVariable) != "" {
		s.debugSaved(t, id, saved)
	}
	s.Impl = s.simulate(t, id)
	for _, file := range saved {
		s.replaySimulation(t, file)
	}
	search := newSearch(t, simulatedRounds)
	search.FailFast, search.Found = true, func(f *harness.Finding) { saveWithPage(t, f) }
	result, err := s.Simulate(t.Context(), search)
	if !passes(t, search, result, err) {
		t.FailNow()
	}
	t.Logf("suptest: digest %v, which is the same on any number of cores", result.Digest)
	var table strings.Builder
	for _, row := range append(result.Situations, result.Rules...) {
		fmt.Fprintf(&table, "\n%11s  %s", spelling.Number(row.Runs), row.Name)
	}
	if table.Len() > 0 {
		t.Logf("suptest: how often each fault fired, and each invariant was asked:%s", &table)
	}
}

// defaultStall is as long as a container is throttled at a time.
const defaultStall = 100 * time.Millisecond

// Stalls sets for how long in all a run of [Simulate] may hold goroutines back while the clock moves, so that a timeout
// can beat work that is ready. The default is 100 ms, and 0 keeps time exact. A stall never counts toward a shutdown time.
func Stalls(d time.Duration) Option { return func(s *subject) { s.stall = max(d, 0) } }

// hostBody is for the rewritten copy, and does not return.
func (s *subject) hostBody(t *testing.T, body func(*World)) {
	failedBefore := hasFailed(t)
	test := &world.Test{
		Body: func(run *world.Run) { body(&World{run}) }, Dir: filepath.ToSlash(packageDir), Waived: s.Waived, Stall: s.stall,
		Misuse: func() string {
			if hasFailed(t) && !failedBefore || t.Skipped() {
				return "the body has failed or skipped its testing.T, which is not that of this test; call Errorf or Fatalf of the World"
			}
			return ""
		},
	}
	if file := flag.Arg(1); file != "" {
		test.Debug(file)
	}
	test.Host()
}

// hasFailed is t.Failed, which would also count what the race detector reports of the simulator's own state.
func hasFailed(t *testing.T) bool {
	if !simgo.Racing {
		return t.Failed()
	}
	failed := reflect.ValueOf(t).Elem().FieldByName("failed")
	return failed.Kind() == reflect.Bool && failed.Bool()
}

func (s *subject) replaySimulation(t *testing.T, file string) {
	t.Helper()
	run, exact, err := s.ReplaySimulation(t.Context(), file)
	if err != nil {
		t.Fatalf("suptest: %v", err)
	}
	how := "This is the failure in %s, replayed exactly."
	if !exact {
		how = "The code has changed since %s was saved, and its faults fail under another schedule."
	}
	if !passed(run) {
		t.Fatalf("%s\n%s\nTo replay it: %s", run.Report(), fmt.Sprintf(how, file), command(t))
	}
}

func saveWithPage(t *testing.T, f *harness.Finding) {
	var text string
	if f.File, text = save(t, f.Run); f.File != "" {
		f.Replay = command(t)
		if err := new(report.Report).SavePageOf(f); err != nil {
			text += fmt.Sprintf("\nIts page was not saved: %v.", err)
		} else {
			text += "\nIts page is " + f.Page + "."
		}
		text += "\nTo debug it: " + debugVariable + "=1 " + command(t)
	}
	f.Replay = text
}

const debugVariable = "SUPSIM_DEBUG"

// debugSaved builds the rewritten test without optimizations, and ends this one with the commands that debug its failures.
func (s *subject) debugSaved(t *testing.T, id string, saved []string) {
	t.Helper()
	if len(saved) == 0 {
		t.Fatalf("suptest: %s is set, but %s holds no failure; run the test without it first", debugVariable, savedDir(t))
	}
	config := s.rewrittenTest(t, id)
	config.BuildFlags = append(config.BuildFlags, "-gcflags=all=-N -l")
	program, err := config.Build(t.Context())
	if err != nil {
		t.Fatalf("suptest: %v", err)
	}
	for _, file := range saved {
		words := append([]string{"dlv", "exec", "--wd", packageDir, program, "--"}, config.TestArgs...)
		t.Errorf("suptest: this plays the failure in one process, with your own files and lines:\n%s", report.Command(append(words, file)...))
	}
	t.FailNow()
}
