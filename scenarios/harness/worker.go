package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
	"github.com/supsim/supsim/scenarios/harness/internal/fidelity"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim"
)

// worker draws, plays and judges one run at a time, and reuses its memory.
type worker struct {
	h          *Harness
	info       impl.Info
	player     impl.Player
	checker    model.Checker
	waived     model.Deviations                     // that the waivers allow
	trace      model.Trace                          // of the latest run, with the harness's profile
	refusal    model.Verdict                        // the model's, of a run that it accepts only with what is waived
	generators map[model.Features]*faults.Generator // by the features that each avoids
	pcg        rand.PCG
	draws      *rand.Rand
	seeded     *sim.Seeded
	recorder   sim.Recorder
	run        Run
	hasTurn    bool
	drawn      int           // how many scenarios
	timeout    time.Duration // if set, how long a playing may take
}

func (h *Harness) newWorker() *worker {
	w := h.newJudge()
	w.info = h.Impl.Info()
	w.info.Dialect = h.Dialect()
	w.draws = rand.New(&w.pcg)
	if h.Schedules != nil {
		w.seeded = h.Schedules(0)
	} else {
		w.seeded = sim.NewMixed(0)
	}
	return w
}

func (w *worker) close() {
	if w.player != nil {
		w.player.Close()
	}
}

// keepMemoryFor is a number of runs. Each buffer grows to the most that any run has needed of it, so a search that
// never dropped them would take ever more. To do so after each large run would cost a tenth of its speed.
const keepMemoryFor = 25_000

func (w *worker) dropMemory() {
	w.close()
	w.player, w.generators, w.recorder, w.run = nil, nil, sim.Recorder{}, Run{}
	w.checker, w.trace = model.Checker{Budget: w.checker.Budget}, model.Trace{}
}

// longRuns lets only one run of very many starts be played at a time. Each can need a gigabyte, however many cores there are.
var longRuns sync.Mutex

func (w *worker) takeTurn() {
	longRuns.Lock()
	w.hasTurn = true
}

// endTurn frees the memory of a long run, and returns a copy of it. It returns any other run as it is.
func (w *worker) endTurn(run *Run) *Run {
	if !w.hasTurn {
		return run
	}
	defer longRuns.Unlock()
	if w.hasTurn = false; run != nil {
		run = w.h.keep(run)
	}
	w.dropMemory()
	return run
}

// generate returns the scenario of a seed, which is valid until the next is drawn.
func (w *worker) generate(ctx context.Context, seed uint64) (scenarios.Scenario, error) {
	if w.drawn++; w.drawn%keepMemoryFor == 0 {
		w.dropMemory()
	}
	w.pcg.Seed(digest.Mix(seed+golden), digest.Mix(^seed))
	if w.h.trial != nil {
		return w.h.trial.draw(ctx, w, seed)
	}
	generator := w.generatorWithout(w.h.steering(seed))
	if w.h.Tree != nil {
		return scenarios.Scenario{Plan: generator.PlanFor(w.draws, w.h.Tree)}, nil
	}
	return scenarios.Scenario{Plan: generator.Plan(w.draws)}, nil
}

func (w *worker) generatorWithout(avoided model.Features) *faults.Generator {
	if w.generators == nil {
		w.generators = map[model.Features]*faults.Generator{}
	}
	if w.generators[avoided] == nil {
		dialect := w.h.generated()
		dialect.Features &^= avoided
		w.generators[avoided] = faults.NewGenerator(dialect)
	}
	return w.generators[avoided]
}

// playSeed plays a scenario under the schedule of a seed.
func (w *worker) playSeed(ctx context.Context, s scenarios.Scenario, seed uint64) (*Run, error) {
	return w.playJob(ctx, job{scenario: s, seed: seed})
}

// playJob plays a job once and judges it. The run is borrowed: it is valid until the worker's next, unless kept.
func (w *worker) playJob(ctx context.Context, j job) (run *Run, err error) {
	defer func() { run = w.endTurn(run) }()
	s, choices := &j.scenario, j.choices
	if choices == nil {
		w.seeded.Seed(j.seed)
		choices = w.seeded
	}
	explorer, exploring := choices.(*sim.Explorer)
	if !exploring { // an explorer must be the source itself, and keeps its own record
		w.recorder.Record(choices)
		choices = &w.recorder
	}
	trace, err := w.observe(ctx, &j, choices)
	if err == nil && !exploring && w.checksFidelity(&j) {
		err = fidelity.Check(s.Plan, trace)
	}
	if err != nil && s.Name != "" {
		return nil, fmt.Errorf("playing %q: %w", s.Name, err)
	} else if err != nil {
		return nil, fmt.Errorf("playing seed %d: %w", j.seed, err)
	}
	w.run = Run{Impl: w.info.Name, Scenario: *s, Seed: j.seed, Trace: trace, live: w.h.live() != nil}
	if j.script != nil {
		w.run.simulation = w.inspection().Simulation
	}
	if exploring {
		w.run.Schedule = explorer.Schedule()
	} else if w.info.Scheduled {
		w.run.Schedule = w.recorder.Schedule()
	}
	if !j.unjudged {
		w.judge(&w.run)
	}
	return &w.run, nil
}

// checksFidelity reports whether the run that has just been played is held against its plan, which shows an adapter
// that has not played it. Generated runs of a scheduled implementation are so fast that only a share of them is.
func (w *worker) checksFidelity(j *job) bool {
	const share = 128
	if j.unjudged || j.script != nil || w.h.live() != nil || w.info.Scheduled && j.scenario.Name == "" && j.seed%share != 0 || w.crashed() {
		return false
	}
	// Only sup's own player has the other extensions, which change what a script means.
	return !slices.ContainsFunc(j.scenario.Extensions(), func(e string) bool { return e != "worker_names" })
}

// errTooSlow says that a playing outlasted the worker's timeout.
var errTooSlow = errors.New("the run took too long")

func (w *worker) observe(ctx context.Context, j *job, choices sim.Source) (*model.Trace, error) {
	if w.player == nil {
		w.player = w.h.Impl.NewPlayer()
		if player, ok := w.player.(interface{ OnLongRun(func()) }); ok {
			player.OnLongRun(w.takeTurn)
		}
	}
	if places := w.h.places; places != nil {
		select {
		case places <- struct{}{}:
			defer func() { <-places }()
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	plan := j.scenario.Plan
	if j.script != nil {
		return w.player.(inspection.Simulator).Simulate(ctx, j.script, choices)
	}
	if app := w.h.live(); app != nil {
		return app.PlayFor(ctx, plan, j.scenario.Properties)
	}
	if w.timeout == 0 {
		return w.player.Play(ctx, plan, choices)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, w.timeout, errTooSlow)
	defer cancel()
	trace, err := w.player.Play(ctx, plan, choices)
	return trace, cmp.Or(context.Cause(ctx), err)
}

// together runs work on n workers, numbered from 0, of which the last is on the caller's goroutine.
// The first error cancels the others.
func (h *Harness) together(ctx context.Context, n int, work func(context.Context, *worker, int) error) (first error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var once sync.Once
	run := func(i int) {
		w := h.newWorker()
		defer w.close()
		if err := work(ctx, w, i); err != nil {
			once.Do(func() { first = err })
			cancel()
		}
	}
	var others sync.WaitGroup
	for i := range n - 1 {
		others.Go(func() { run(i) })
	}
	if n > 0 {
		run(n - 1)
	}
	others.Wait()
	return first
}
