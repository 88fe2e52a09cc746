package harness_test

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

func simulate(t testing.TB, name string) impl.Implementation {
	t.Helper()
	sup, ok := simulated.New(name)
	if !ok {
		t.Fatalf("there is no implementation %q", name)
	}
	return sup
}

func parse(t *testing.T, text string) scenarios.Scenario {
	t.Helper()
	list, err := scenarios.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return list[0]
}

func search(t *testing.T, h *harness.Harness, s harness.Search) *harness.Result {
	t.Helper()
	result, err := h.Search(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func play(t *testing.T, h *harness.Harness, s scenarios.Scenario, seed uint64) *harness.Run {
	t.Helper()
	run, err := h.Play(t.Context(), s, seed)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// tampered is a simulated implementation whose traces pass through a function, with the number of the playing.
type tampered struct {
	impl.Implementation
	info    impl.Info
	tamper  func(playing int, trace *model.Trace) error
	replan  func(*model.Flags) // if set, changes the flags that are played, but not those in the trace
	playing atomic.Int64
}

func tamper(base impl.Implementation, change func(playing int, trace *model.Trace) error) *tampered {
	return &tampered{Implementation: base, info: base.Info(), tamper: change}
}

func (t *tampered) Info() impl.Info        { return t.info }
func (t *tampered) NewPlayer() impl.Player { return tamperer{t.Implementation.NewPlayer(), t} }

type tamperer struct {
	impl.Player
	of *tampered
}

func (p tamperer) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	planned := map[*model.Spec]model.Flags{} // by each supervisor's first child
	if p.of.replan != nil {
		plan = plan.Clone()
		p.of.change(plan.Tree, planned)
		for _, step := range plan.Steps {
			p.of.change(step.Spec, planned)
		}
	}
	trace, err := p.Player.Play(ctx, plan, choices)
	if err != nil {
		return nil, err
	}
	for i, e := range trace.Events {
		if e.Config != nil && len(e.Config.Children) > 0 && p.of.replan != nil {
			trace.Events[i].Config = &model.Config{Flags: planned[e.Config.Children[0]], Children: e.Config.Children}
		}
	}
	trace.Dialect = p.of.info.Dialect
	return trace, p.of.tamper(int(p.of.playing.Add(1))-1, trace)
}

func (t *tampered) change(n *faults.Node, planned map[*model.Spec]model.Flags) {
	if n == nil || len(n.Children) == 0 {
		return
	}
	planned[&n.Children[0].Spec] = n.Flags
	t.replan(&n.Flags)
	for _, child := range n.Children {
		t.change(child, planned)
	}
}
