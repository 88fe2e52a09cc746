package simulated

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup/driver"
)

func playWith(t *testing.T, d defect, plan faults.Plan) (*player, *model.Trace) {
	t.Helper()
	pl := newPlayer(d)
	t.Cleanup(pl.Close)
	trace, err := pl.Play(t.Context(), plan, nil)
	if err != nil {
		t.Fatal(err)
	}
	return pl, trace
}

func TestAnHourTakesNoMoreStepsThanASecond(t *testing.T) {
	steps := func(d time.Duration) int {
		pl, trace := playWith(t, defect{}, faults.Plan{
			Tree:  faults.Supervisor("root", faults.Worker("a")),
			Steps: []faults.Step{{Do: faults.DoWait, For: d}},
		})
		if end := trace.Events[len(trace.Events)-1].At; end != d {
			t.Errorf("a wait of %v ended at %v", d, end)
		}
		return pl.sim.Steps()
	}
	if second, hour := steps(time.Second), steps(time.Hour); hour > second {
		t.Errorf("a second took %d steps, and an hour %d", second, hour)
	}
}

func TestARunIsCutOffWhileItCanStillBeJudged(t *testing.T) {
	const year = 365 * 24 * time.Hour
	for crashes, want := range map[int]model.Ending{60: model.Finished, 300: model.CutOff} {
		slow := faults.Worker("a")
		slow.OnStart = []faults.Start{{After: year}}
		plan := faults.Plan{Tree: faults.Supervisor("root", slow)}
		for range crashes {
			plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoExit, Path: "root/a", Reason: "boom"})
		}
		_, trace := playWith(t, defect{}, plan)
		if v, end := model.Check(trace), trace.Events[len(trace.Events)-1]; v.Outcome != model.Conforms || end.Ending != want || end.At > 70*year {
			t.Errorf("%d crashes: %v after %d years, and %+v", crashes, end.Ending, end.At/year, v)
		}
	}
}

// derailed does something else in place of waiting forever, once it has started.
type derailed struct {
	driver.Self
	started bool
	instead func(driver.Self)
}

func (s *derailed) Ack(info any) {
	s.started = true
	s.Self.Ack(info)
}

func (s *derailed) Receive(deadline time.Duration) (driver.Message, bool) {
	for s.started {
		s.instead(s.Self)
	}
	return s.Self.Receive(deadline)
}

func TestASupervisorThatPanicsOrSpinsExitsAndFails(t *testing.T) {
	for name, c := range map[string]struct {
		instead func(driver.Self)
		reason  string
	}{
		"panic":   {func(driver.Self) { panic("ouch") }, "panic: ouch, in simulated.TestASupervisorThatPanics"},
		"poll":    {func(s driver.Self) { s.Receive(0) }, reasonSpinning},
		"tick":    {func(s driver.Self) { s.Receive(s.Now() + time.Second) }, reasonSpinning},
		"chatter": {func(s driver.Self) { s.Send(s.Process(), driver.Message{}) }, reasonSpinning},
		"stare":   {func(s driver.Self) { s.Process().Alive() }, reasonSpinning},
	} {
		t.Run(name, func(t *testing.T) {
			d := defect{wrap: func(s driver.Self) driver.Self { return &derailed{Self: s, instead: c.instead} }}
			_, trace := playWith(t, d, faults.Plan{Tree: faults.Supervisor("root", faults.Worker("a"))})
			lines := trace.Describe()
			exits := func(line string) bool { return strings.HasPrefix(line, "root exits with "+c.reason) }
			if verdict := model.Check(trace); verdict.Outcome != model.Violates || !slices.ContainsFunc(lines, exits) {
				t.Errorf("%v:\n%s", verdict.Outcome, strings.Join(lines, "\n"))
			}
		})
	}
}

// doneLater is a context that is done from the second time that it is asked.
type doneLater struct {
	context.Context
	asked bool
}

func (c *doneLater) Err() error {
	if c.asked {
		return context.Canceled
	}
	c.asked = true
	return nil
}

func TestADoneContextEndsALongRun(t *testing.T) {
	failing := faults.Worker("a")
	failing.OnStart = []faults.Start{{}, {After: time.Minute, Result: faults.StartError}}
	tree := faults.Supervisor("root", failing)
	pl := newPlayer(defect{})
	defer pl.Close()
	for name, steps := range map[string][]faults.Step{
		"many starts": {{Do: faults.DoExit, Path: "root/a", Reason: "boom"}},
		"many steps":  slices.Repeat([]faults.Step{{Do: faults.DoWait, For: time.Second}}, 1000),
	} {
		trace, err := pl.Play(&doneLater{Context: t.Context()}, faults.Plan{Tree: tree, Steps: steps}, nil)
		if trace != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got the error %v", name, err)
		}
	}
}

func TestAPlanWithoutARootIsAnError(t *testing.T) {
	for _, tree := range []*faults.Node{nil, faults.Worker("a")} {
		if _, err := newPlayer(defect{}).Play(t.Context(), faults.Plan{Tree: tree}, nil); err == nil {
			t.Errorf("%v was played", tree)
		}
	}
}
