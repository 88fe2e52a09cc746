package inproc_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
)

func judge(t *testing.T, l inproc.Library, plan faults.Plan) *harness.Run {
	t.Helper()
	h := harness.Harness{Impl: inproc.InSynctest(t, l)}
	run, err := h.Play(t.Context(), scenarios.Scenario{Plan: plan}, 0)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// mistaken is a sound supervisor but for the named mistake.
func mistaken(mistake string) library {
	return func(ctx context.Context, p *inproc.Process) error {
		_, children, _ := p.Init()
		if mistake == "early ready" {
			p.Ready()
		}
		var starting, running sync.WaitGroup
		for _, child := range children {
			starting.Add(1)
			ready := sync.OnceFunc(starting.Done)
			running.Go(func() {
				for again := true; again; again = ctx.Err() == nil && mistake != "no restart" {
					_ = child.Run(ctx, ready)
				}
			})
		}
		starting.Wait()
		if mistake != "no ready" {
			p.Ready()
		}
		<-ctx.Done()
		running.Wait()
		switch mistake {
		case "wraps":
			return fmt.Errorf("last failure: %w", inproc.Exit("boom"))
		case "own reason":
			return inproc.Exit("table is corrupt")
		case "panics":
			panic("oops")
		}
		return nil
	}
}

func TestAMistakeInSuperviseGetsAHint(t *testing.T) {
	for mistake, hint := range map[string]string{
		"no ready":    "never called Process.Ready",
		"early ready": "before its children had started",
		"wraps":       "wraps inproc.Exit(boom)",
		"no restart":  "",
		"own reason":  "",
		"panics":      "",
	} {
		run := judge(t, mistaken(mistake), planOf(crash))
		if run.Verdict.Outcome != model.Violates || (run.Hint == "") != (hint == "") || !strings.Contains(run.Report(), hint) {
			t.Errorf("%s: want a violation with the hint %q, got\n%s", mistake, hint, run.Report())
		}
	}
}

func TestALibraryThatCutsAScriptShortIsJudged(t *testing.T) {
	// Each runs the only child, and returns once ctx has ended.
	for name, c := range map[string]struct {
		start faults.Start
		stop  faults.Stop
		run   func(ctx context.Context, root, child *inproc.Process)
	}{
		"ready before a slow start": {start: faults.Start{After: time.Second}, run: func(ctx context.Context, root, child *inproc.Process) {
			child.Ready()
			root.Ready()
			_ = child.Run(ctx, nil)
		}},
		"ends a child that hangs": {stop: faults.Stop{Hang: true}, run: func(ctx context.Context, root, child *inproc.Process) {
			go func() { _ = child.Run(ctx, root.Ready) }()
			<-ctx.Done()
			time.Sleep(time.Second)
			child.End(nil)
		}},
		"ends a child that it has not run": {run: func(ctx context.Context, root, child *inproc.Process) {
			child.End(nil)
			root.Ready()
			<-ctx.Done()
		}},
		"never runs a child": {start: faults.Start{Exit: "boom"}, run: func(ctx context.Context, root, child *inproc.Process) {
			child.Ready()
			root.Ready()
			<-ctx.Done()
		}},
	} {
		plan := planOf(faults.Step{Do: faults.DoWait})
		worker := plan.Tree.Children[0]
		worker.OnStart, worker.OnShutdown = []faults.Start{c.start}, []faults.Stop{c.stop}
		run := judge(t, library(func(ctx context.Context, p *inproc.Process) error {
			_, children, _ := p.Init()
			c.run(ctx, p, children[0].Start())
			return nil
		}), plan)
		if run.Verdict.Outcome != model.Violates {
			t.Errorf("%s: want a violation, got %s", name, run.Report())
		}
	}
}

func TestAFailureHasTheLibrarysOwnReason(t *testing.T) {
	var nothing *faults.Node
	for name, c := range map[string]struct {
		library library
		kind    model.Kind
		want    []string
	}{
		"a refused start": {func(context.Context, *inproc.Process) error {
			return errors.New("bad\nflags" + strings.Repeat("!", 9000))
		}, model.Started, []string{"bad flags!", "!..."}},
		"a panic in a start": {func(context.Context, *inproc.Process) error {
			return errors.New(nothing.ID)
		}, model.Started, []string{"nil pointer", "(mistakes_test.go:"}},
		"a panic later": {mistaken("panics"), model.Exited, []string{"panic: oops, in inproc_test.", "(mistakes_test.go:"}},
		"a panic in a call": {serving(func(context.Context, inproc.Request) model.Reply { panic("oops") }),
			model.Replied, []string{"panic: oops", "(mistakes_test.go:"}},
	} {
		step := crash
		if c.kind == model.Replied {
			step = count
		}
		var reasons string
		for _, e := range judge(t, c.library, planOf(step)).Trace.Events {
			if e.Kind == c.kind {
				reasons += string(e.Reason)
			}
		}
		if !strings.Contains(reasons, c.want[0]) || !strings.Contains(reasons, c.want[1]) || len(reasons) > 600 {
			t.Errorf("%s: got %q, want a short reason with %q", name, reasons, c.want)
		}
	}
}
