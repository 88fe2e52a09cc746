package host_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/adapter"
	"github.com/supsim/supsim/scenarios/internal/inspection"
)

// troubled opens the library that does a thing in a supervisor of three children.
func troubled(t *testing.T, trouble string, simulate bool) (h *harness.Harness, log *strings.Builder) {
	t.Setenv("LIBRARY", "troubled/"+trouble)
	log = new(strings.Builder)
	config := adapter.GoLibrary{Dir: libraries, Simulate: simulate, Log: func(line string) { log.WriteString(line + "\n") }}
	return &harness.Harness{Impl: openWith(t, config), Workers: 1}, log
}

func withChildren(n int) (s scenarios.Scenario) {
	s.Name, s.Tree = fmt.Sprint(n, " children"), faults.Supervisor("root")
	for i := range n {
		s.Tree.Children = append(s.Tree.Children, faults.Worker(fmt.Sprint("w", i)))
	}
	return s
}

// placeOf finds the line that is marked for a trouble.
func placeOf(t *testing.T, trouble string) string {
	before, _, found := strings.Cut(read(t, libraries+"/troubled.go"), "// HERE "+trouble+"\n")
	if !found {
		return ""
	}
	return fmt.Sprint("troubled.go:", strings.Count(before, "\n")+1)
}

func mustHold(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func TestATroubleCostsOneRunAndIsShownWithItsPlace(t *testing.T) {
	for _, c := range []struct {
		trouble, rule, words string
		simulate             bool
	}{
		{"panic", inspection.RulePanic, "assignment to entry in nil map", true},
		{"panic", inspection.RulePanic, "assignment to entry in nil map", false},
		{"unlock", inspection.RulePanic, "unlock of unlocked mutex", true},
		{"closed", "start-order", "close of nil channel", true},
		{"fatal", inspection.RulePanic, "cannot go on", true},
		{"loop", inspection.RuleSpin, "keeps running", true},
		{"poll", inspection.RuleSpin, "keeps running", true},
		{"deadlock", "start-order", "1 goroutine waits to lock a mutex", true},
		{"leak", inspection.RuleLeak, "1 goroutine waits to receive from a channel", true},
	} {
		t.Run(fmt.Sprint(c.trouble, " ", c.simulate), func(t *testing.T) { findTrouble(t, c.trouble, c.rule, c.words, c.simulate) })
	}
}

func TestLongEndlessRecursionIsAPanic(t *testing.T) {
	long(t)
	findTrouble(t, "overflow", inspection.RulePanic, "stack overflow", true)
}

func findTrouble(t *testing.T, trouble, rule, words string, simulate bool) {
	h, _ := troubled(t, trouble, simulate)
	result, err := h.PlayAll(t.Context(), []scenarios.Scenario{withChildren(3), withChildren(2)}, 1, 1)
	if check(t, err); result.Cases[0].Verdict.Rule != rule || result.Cases[1].Verdict.Outcome != model.Conforms {
		t.Fatalf("got\n%s\nand then\n%s", result.Cases[0].Report(), result.Cases[1].Report())
	}
	mustHold(t, result.Cases[0].Report(), words, placeOf(t, trouble))
	path, err := result.Cases[0].Save(t.TempDir())
	check(t, err)
	saved, err := scenarios.Load(path)
	check(t, err)
	again, exact, err := h.Replay(t.Context(), saved[0])
	if check(t, err); exact != simulate || again.Verdict.Rule != rule {
		t.Errorf("exact: %t\n%s", exact, again.Report())
	}
}

func TestWhatCannotBeControlledIsRefusedWithItsPlace(t *testing.T) {
	for trouble, words := range map[string]string{"pipe": "os.Pipe", "reflect": "reflect.Select"} {
		t.Run(trouble, func(t *testing.T) { mustRefuse(t, trouble, words) })
	}
}

func TestLongAWaitOutsideTheSimulatorIsNamed(t *testing.T) {
	long(t)
	mustRefuse(t, "hang", "does not come back")
}

func mustRefuse(t *testing.T, trouble, words string) {
	h, _ := troubled(t, trouble, true)
	_, err := h.PlayAll(t.Context(), []scenarios.Scenario{withChildren(3)}, 1, 4)
	mustHold(t, fmt.Sprint(err), words, placeOf(t, trouble))
}

func TestWhatIsHarmlessPassesAndReplays(t *testing.T) {
	for _, c := range []struct {
		trouble, logged string
		runs            int
	}{
		{"variables", "", 130}, {"slow-exit", "", 2}, {"poll-timer", "", 2}, {"file", "does not control os.ReadFile", 2}, {"daemon", "a process of its own", 3},
		{"announce", "has closed a channel", 3}, {"closure", "leaves state to the next", 4},
	} {
		t.Run(c.trouble, func(t *testing.T) {
			h, log := troubled(t, c.trouble, true)
			h.VerifyDeterminism = true
			result, err := h.PlayAll(t.Context(), []scenarios.Scenario{withChildren(3)}, 1, c.runs)
			if check(t, err); result.Cases[0].Verdict.Outcome != model.Conforms {
				t.Error(result.Cases[0].Report())
			}
			mustHold(t, log.String(), c.logged, placeOf(t, c.trouble))
		})
	}
}

func TestNewProcessesGetRoundStateThatIsKept(t *testing.T) {
	t.Setenv("SUPSIM_FRESH", "1")
	h, _ := troubled(t, "closure", true)
	h.VerifyDeterminism = true
	if result, err := h.PlayAll(t.Context(), []scenarios.Scenario{withChildren(3)}, 1, 4); err != nil || result.Cases[0].Verdict.Outcome != model.Conforms {
		t.Error(result, err)
	}
}

func TestAWaitOfYearsIsCutOffOnlyIfTheLibraryTicksThroughIt(t *testing.T) {
	const years = 5 * 365 * 24 * time.Hour
	s := withChildren(1)
	s.Steps = []faults.Step{{Do: faults.DoWait, For: years}, {Do: faults.DoExit, Path: "root/w0", Reason: "boom"}}
	for _, c := range []struct {
		trouble  string
		simulate bool
		want     model.Ending
	}{{"ticker", true, model.CutOff}, {"ticker", false, model.CutOff}, {"none", true, model.Finished}} {
		h, _ := troubled(t, c.trouble, c.simulate)
		run, err := h.Play(t.Context(), s, 1)
		check(t, err)
		end := run.Trace.Events[len(run.Trace.Events)-1]
		if run.Verdict.Outcome != model.Conforms || end.Ending != c.want || (end.At == years) != (c.want == model.Finished) {
			t.Errorf("%+v ends as %v at %v: %s", c, end.Ending, end.At, run.Report())
		}
	}
}
