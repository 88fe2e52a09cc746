package adapter

// A simulated run should depend on its choices alone. What the runtime knows to vary is named as it is met. For what
// it cannot know, a sample of the runs, and each failure that is shrunk, are played again in a new process.

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim"
)

// isSampled reports whether the nth run of a process is played again. A new process costs as much as some tens of runs.
func isSampled(n int) bool { return n > 1 && (n&(n-1) == 0 || n%2048 == 0) }

func (i *library) Confirm(ctx context.Context, plan faults.Plan, simulation *inspection.Simulation, schedule []int, trace *model.Trace) error {
	request := host.Request{Plan: plan, Choices: sim.Handover{Schedule: schedule}}
	if simulation != nil {
		request.Script = &simulation.Script
	}
	return i.compare(ctx, &request, &host.Response{Events: trace.Events, Choices: schedule, Inspection: inspection.Report{Simulation: simulation}})
}

func (i *library) compare(ctx context.Context, request *host.Request, first *host.Response) error {
	p, err := i.start(ctx)
	if err != nil {
		return err
	}
	defer p.kill()
	var fresh hostResponse
	if err := p.play(ctx, request, &fresh); err != nil {
		return err
	}
	if err := i.complete(ctx, request, &fresh); err != nil {
		return err
	}
	choices, again := first.Choices, fresh.Choices
	extra := again[min(len(choices), len(again)):] // a saved schedule leaves out the defaults at its end
	if !slices.EqualFunc(first.Events, fresh.Events, sameEvent) || !slices.Equal(choices, again[:len(again)-len(extra)]) ||
		slices.ContainsFunc(extra, func(choice int) bool { return choice != 0 }) || !sameSimulation(first.Inspection.Simulation, fresh.Inspection.Simulation) {
		return i.unrepeatable("a new process plays it otherwise")
	}
	return nil
}

func sameSimulation(a, b *inspection.Simulation) bool {
	return a == nil || b != nil && a.Rule == b.Rule && a.Steps == b.Steps
}

func sameEvent(a, b model.Event) bool {
	return a.At == b.At && a.Kind == b.Kind && a.Proc == b.Proc && a.By == b.By && a.Seq == b.Seq && a.Result == b.Result
}

func (i *library) noteUncontrolled(response *hostResponse) {
	for _, what := range response.Uncontrolled {
		i.log("the simulator does not control " + what + ", so a run replays only if that gives the same again")
	}
	if response.Tainted != "" && response.Error == "" && i.info.Scheduled {
		i.log("a run needs a process of its own, which is slow, as " + response.Tainted)
	}
	if found := slices.Concat(response.Uncontrolled, response.Suspects); len(found) > 0 {
		i.mu.Lock()
		defer i.mu.Unlock()
		i.suspects = slices.Compact(slices.Sorted(slices.Values(append(found, i.suspects...))))
	}
}

func (i *library) unrepeatable(how string) error {
	i.mu.Lock()
	defer i.mu.Unlock()
	causes := append(slices.Clone(i.suspects), "an order or a choice that rests on an address, or state that the standard library keeps")
	if i.TestArgs != nil {
		causes = append(causes, "a variable of the test's function, which every run shares")
	}
	return errors.New("the run depends on more than its seed: " + how + ". The cause may be:\n    " + strings.Join(causes, "\n    ") +
		"\nIf it is state that is kept between runs, " + freshVariable + "=1 gives each run a process of its own.")
}
