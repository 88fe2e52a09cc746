package adapter

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl"
)

func need(t testing.TB, program string) {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		lacking(t, program)
	}
}

func lacking(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal("this test needs " + what)
	}
	t.Skip("this test needs " + what)
}

// sideBySide runs subtests that mostly sleep, and so are not held to the limit on parallel tests.
func sideBySide(t *testing.T) (run func(string, func(*testing.T)), wait func()) {
	var subtests sync.WaitGroup
	return func(name string, test func(*testing.T)) { subtests.Go(func() { t.Run(name, test) }) }, subtests.Wait
}

func opened(t testing.TB) func(impl.Implementation, error) impl.Implementation {
	return func(i impl.Implementation, err error) impl.Implementation {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { i.Close() })
		return i
	}
}

func recordings(t *testing.T) []scenarios.Scenario {
	t.Helper()
	random, err := scenarios.Load("../../../testdata/otp-cases")
	if err != nil {
		t.Fatal(err)
	}
	return append(scenarios.Suite(), random...)
}

func listing(trace *model.Trace) string {
	var out strings.Builder
	for i, line := range trace.Describe() {
		fmt.Fprintf(&out, "%3d %12v %s\n", i, trace.Events[i].At, line)
	}
	return out.String()
}

// playAsRecorded plays again only if the machine may be to blame: a violation is final.
func playAsRecorded(ctx context.Context, i impl.Implementation, s scenarios.Scenario) (err error) {
	for range 4 {
		trace, failed := i.NewPlayer().Play(ctx, s.Plan, nil)
		if failed != nil {
			return failed
		}
		verdict := model.Check(trace)
		diff := cmp.Diff(s.Expect, scenarios.Outline(trace))
		if verdict.Outcome == model.Conforms && (s.Expect == nil || diff == "") {
			return nil
		}
		err = fmt.Errorf("%+v with slack %v\n%s%s", verdict, trace.Dialect.Slack, listing(trace), diff)
		if verdict.Outcome == model.Violates {
			break
		}
	}
	return err
}

// answersDiffer reports whether a DynamicSupervisor may answer otherwise than the recording, by design.
func answersDiffer(s scenarios.Scenario) bool {
	lacks := s.Unsupported(model.Dialect{})
	return slices.Contains(lacks, "pool") && (slices.Contains(lacks, "count_children") || slices.Contains(lacks, "terminate_child"))
}

// playAll returns how many of the scenarios the implementation supports.
func playAll(t *testing.T, i impl.Implementation, all []scenarios.Scenario) (played int) {
	var plays sync.WaitGroup
	for _, s := range all {
		if len(s.Unsupported(i.Info().Dialect)) > 0 {
			continue
		}
		played++
		if i.Info().Dialect.Required != 0 && answersDiffer(s) {
			s.Expect = nil
		}
		plays.Go(func() {
			if err := playAsRecorded(t.Context(), i, s); err != nil {
				t.Errorf("%s: %v", s.Name, err)
			}
		})
	}
	plays.Wait()
	return played
}

func parse(t testing.TB, text string) scenarios.Scenario {
	t.Helper()
	all, err := scenarios.Parse(t.Name()+".yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return all[0]
}

func play(t *testing.T, i impl.Implementation, text string) *model.Trace {
	t.Helper()
	trace, err := i.NewPlayer().Play(t.Context(), parse(t, text).Plan, nil)
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

func ending(trace *model.Trace) model.Ending { return trace.Events[len(trace.Events)-1].Ending }

// awkwardText is a scenario whose ids and reasons mean something to JSON, Erlang, JavaScript or a shell.
func awkwardText() scenarios.Scenario {
	s := scenarios.Scenario{Name: "awkward text"}
	s.Tree = faults.Supervisor("корень")
	s.Tree.Intensity = 100
	texts := []string{
		`"\\u0041\`, "子 🙂\u2028", "'). halt(", "$(exit) `x`", "<&>\t\x01", "__proto__", "undefined", "kill", "1", strings.Repeat("é", 100),
	}
	var starts, faulted, stops []string
	for _, text := range texts {
		path := "корень/" + text
		s.Tree.Children = append(s.Tree.Children, faults.Worker(text))
		starts = append(starts, "start "+path+" ok")
		stops = append([]string{"exit " + path + " shutdown"}, stops...)
		for _, reason := range []string{text, "shutdown:" + text} {
			s.Steps = append(s.Steps, faults.Step{Do: faults.DoExit, Path: path, Reason: model.Reason(reason)})
			faulted = append(faulted, "exit "+path+" "+reason, "start "+path+" ok")
		}
		s.Steps = append(s.Steps, faults.Step{Do: faults.DoRestartChild, Path: "корень", ID: text})
		faulted = append(faulted, "reply restart_child error running")
	}
	s.Expect = slices.Concat(starts, []string{"start корень ok"}, faulted, stops, []string{"exit корень shutdown"})
	return s
}

// checkAdapter holds for every adapter that ships.
func checkAdapter(t *testing.T, i impl.Implementation, supported int) {
	run, wait := sideBySide(t)
	defer wait()
	run("gives the recorded outlines", func(t *testing.T) {
		if played := playAll(t, i, recordings(t)); played < supported {
			t.Errorf("played %d recordings, want at least %d", played, supported)
		}
	})
	run("keeps text as it is", func(t *testing.T) {
		if err := playAsRecorded(t.Context(), i, awkwardText()); err != nil {
			t.Error(err)
		}
	})
	run("cuts off a tree that restarts forever", func(t *testing.T) {
		trace := play(t, i, `
max_starts: 200
tree: {id: root, intensity: 1000000, children: [{id: a, on_start: [ok, error]}]}
steps: [{do: exit, child: root/a, reason: boom}]`)
		if v := model.Check(trace); ending(trace) != model.CutOff || v.Outcome == model.Violates || len(trace.Events) > 500 {
			t.Errorf("%+v\n%s", v, listing(trace))
		}
	})
	run("waits for a timeout that no event shows", func(t *testing.T) {
		s := parse(t, `
tree:
  id: root
  children: [{id: s, type: supervisor, shutdown: 900ms, children: [{id: a, shutdown: infinity, on_shutdown: [hang]}]}]
expect: [start root/s/a ok, start root/s ok, start root ok, exit root/s killed, exit root shutdown]`)
		if err := playAsRecorded(t.Context(), i, s); err != nil {
			t.Error(err)
		}
	})
	run("finds a tree stuck", func(t *testing.T) {
		trace := play(t, i, `tree: {id: root, children: [{id: a, shutdown: infinity, on_shutdown: [hang]}]}`)
		if v := model.Check(trace); ending(trace) != model.Stuck || v.Outcome == model.Violates {
			t.Errorf("%+v\n%s", v, listing(trace))
		}
	})
	run("gives a play up when its context ends", func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		_, err := i.NewPlayer().Play(ctx, parse(t, `
tree: {id: root, intensity: 1000000, children: [{id: a, on_start: [ok, {after: 1s, result: error}]}]}
steps: [{do: exit, child: root/a, reason: boom, settle: false}, {do: wait, for: 1000h}]`).Plan, nil)
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
	})
}
