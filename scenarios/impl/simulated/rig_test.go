package simulated_test

import (
	"fmt"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

// Every player is closed by its test, so a coroutine that is left over is a leak.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var dialect = model.Dialect{Features: model.AllFeatures}

type rig struct {
	testing.TB
	player  impl.Player
	checker model.Checker
}

func newRig(tb testing.TB, name string) *rig {
	tb.Helper()
	implementation, ok := simulated.New(name)
	if !ok {
		tb.Fatalf("no implementation %q", name)
	}
	r := &rig{TB: tb, player: implementation.NewPlayer()}
	tb.Cleanup(r.player.Close)
	return r
}

func (r *rig) play(plan faults.Plan, choices sim.Source) *model.Trace {
	trace, err := r.player.Play(r.Context(), plan, choices)
	if err != nil {
		r.Fatal(err)
	}
	return trace
}

// conforming plays a plan, and fails unless the model accepts the trace.
func (r *rig) conforming(plan faults.Plan, choices sim.Source) *model.Trace {
	trace := r.play(plan, choices)
	if verdict := r.checker.Check(trace); verdict.Outcome != model.Conforms {
		r.Fatal(report(plan, trace, verdict))
	}
	return trace
}

func report(plan faults.Plan, trace *model.Trace, verdict model.Verdict) string {
	lines := timed(trace)
	from := max(0, verdict.Event-60)
	return fmt.Sprintf("%v %s%s at event %d; allowed: %q\n%.3000s\n%s", verdict.Outcome, verdict.Rule, verdict.Why,
		verdict.Event, verdict.Allowed, scenarios.Marshal(scenarios.Scenario{Plan: plan}),
		strings.Join(lines[from:min(len(lines), verdict.Event+1)], "\n"))
}

func timed(trace *model.Trace) []string {
	lines := trace.Describe()
	for i := range lines {
		lines[i] = fmt.Sprint(trace.Events[i].At, " ", lines[i])
	}
	return lines
}

func parse(tb testing.TB, text string) faults.Plan {
	tb.Helper()
	all, err := scenarios.Parse("test.yaml", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return all[0].Plan
}
