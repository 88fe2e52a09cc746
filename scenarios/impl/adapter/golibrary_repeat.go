package adapter

// A simulated run should depend on its choices alone. What the runtime knows to vary is named as it is met. For what
// it cannot know, a sample of the runs, each new kind of trouble, and each failure that is shrunk are played again in a new process.

import (
	"context"
	"errors"
	"fmt"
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

// isDoubtful reports whether a run is to be held against one that no earlier run can have influenced.
func (i *library) isDoubtful(response *hostResponse) bool {
	seen, rule := response.Inspection, ""
	if seen.Simulation != nil {
		rule = seen.Simulation.Rule
	}
	if response.number == 1 || seen.Trouble == 0 && rule == "" {
		return isSampled(response.number)
	}
	i.mu.Lock()
	defer i.mu.Unlock()
	trouble := fmt.Sprint(seen.Trouble, rule, seen.Place)
	known := i.troubles[trouble]
	i.troubles[trouble] = true
	return !known || isSampled(response.number)
}

// excludeKeptState plays a run again in a new process. If that differs, but agrees with a second new one, earlier runs
// are the cause. Then the response is replaced, and every later run gets a new process.
func (i *library) excludeKeptState(ctx context.Context, request *host.Request, response *hostResponse) error {
	fresh, err := i.playFresh(ctx, request)
	if err != nil || sameRun(&response.Response, &fresh.Response) && sameTrouble(response.Inspection.Trouble, fresh.Inspection.Trouble) {
		return err
	}
	if err := i.compare(ctx, request, &fresh.Response); err != nil {
		return err
	}
	*response = *fresh
	if !i.keepsState.Swap(true) {
		i.log("each run needs a process of its own, which is slow, as one leaves state to the next. " + i.likelyCauses())
	}
	return nil
}

// sameTrouble allows for the race detector, which remembers only the last few accesses.
func sameTrouble(a, b inspection.Trouble) bool {
	return a == b || a == inspection.Race || b == inspection.Race
}

func (i *library) Confirm(ctx context.Context, plan faults.Plan, simulation *inspection.Simulation, schedule []int, trace *model.Trace) error {
	request := host.Request{Plan: plan, Choices: sim.Handover{Schedule: schedule}}
	if simulation != nil {
		request.Script = &simulation.Script
	}
	return i.compare(ctx, &request, &host.Response{Events: trace.Events, Choices: schedule, Inspection: inspection.Report{Simulation: simulation}})
}

func (i *library) playFresh(ctx context.Context, request *host.Request) (*hostResponse, error) {
	p, err := i.start(ctx)
	if err != nil {
		return nil, err
	}
	defer p.kill()
	fresh := new(hostResponse)
	if err := p.play(ctx, request, fresh); err != nil {
		return nil, err
	}
	return fresh, i.complete(ctx, request, fresh)
}

func (i *library) compare(ctx context.Context, request *host.Request, first *host.Response) error {
	fresh, err := i.playFresh(ctx, request)
	if err == nil && !sameRun(first, &fresh.Response) {
		return i.unrepeatable("a new process plays it otherwise")
	}
	return err
}

func sameRun(first, second *host.Response) bool {
	choices, again := first.Choices, second.Choices
	extra := again[min(len(choices), len(again)):] // a saved schedule leaves out the defaults at its end
	return slices.EqualFunc(first.Events, second.Events, sameEvent) && slices.Equal(choices, again[:len(again)-len(extra)]) &&
		!slices.ContainsFunc(extra, func(choice int) bool { return choice != 0 }) && sameSimulation(first.Inspection.Simulation, second.Inspection.Simulation)
}

func sameSimulation(a, b *inspection.Simulation) bool {
	return a == nil || b != nil && a.Steps == b.Steps && (a.Rule == b.Rule || a.Rule == inspection.RuleRace || b.Rule == inspection.RuleRace)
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
	return errors.New("the run depends on more than its seed: " + how + ". " + i.likelyCauses() +
		"\nIf it is state that is kept between runs, " + freshVariable + "=1 gives each run a process of its own.")
}

func (i *library) likelyCauses() string {
	i.mu.Lock()
	defer i.mu.Unlock()
	causes := append(slices.Clone(i.suspects), "an order or a choice that rests on an address, or state that the standard library keeps")
	if i.TestArgs != nil {
		causes = append(causes, "a variable of the test's function, which every run shares")
	}
	return "The cause may be:\n    " + strings.Join(causes, "\n    ")
}
