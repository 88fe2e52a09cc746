package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
)

// worker draws, plays and judges one run at a time, and reuses its memory.
type worker struct {
	h         *Harness
	info      impl.Info
	player    impl.Player
	judge     judge
	generator *faults.Generator
	pcg       rand.PCG
	draws     *rand.Rand
	seeded    *sim.Seeded
	recorder  sim.Recorder
	run       Run
	drawn     int           // how many scenarios
	patience  time.Duration // if set, how long a playing may take
}

func (h *Harness) newWorker() *worker {
	w := &worker{h: h, info: h.Impl.Info(), judge: h.newJudge()}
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
	w.player, w.generator, w.recorder, w.run = nil, nil, sim.Recorder{}, Run{}
	w.judge.checker, w.judge.trace = model.Checker{Budget: w.judge.checker.Budget}, model.Trace{}
}

// generate returns the scenario of a seed, which is valid until the next is drawn.
func (w *worker) generate(seed uint64) scenarios.Scenario {
	if w.drawn++; w.drawn%keepMemoryFor == 0 {
		w.dropMemory()
	}
	if w.generator == nil {
		dialect := w.info.Dialect
		dialect.Features &^= w.h.Without
		w.generator = faults.NewGenerator(dialect)
	}
	w.pcg.Seed(digest.Mix(seed+golden), digest.Mix(^seed))
	if w.h.Draw != nil {
		return scenarios.Scenario{Plan: w.h.Draw(w.draws)}
	}
	if w.h.Tree != nil {
		return scenarios.Scenario{Plan: w.generator.PlanFor(w.draws, w.h.Tree)}
	}
	return scenarios.Scenario{Plan: w.generator.Plan(w.draws)}
}

// playSeed is play under the schedule of a seed.
func (w *worker) playSeed(ctx context.Context, s scenarios.Scenario, seed uint64) (*Run, error) {
	w.seeded.Seed(seed)
	return w.playRecorded(ctx, s, seed, w.seeded)
}

// playRecorded is play that notes the schedule.
func (w *worker) playRecorded(ctx context.Context, s scenarios.Scenario, seed uint64, choices sim.Source) (*Run, error) {
	w.recorder.Record(choices)
	run, err := w.play(ctx, s, seed, &w.recorder)
	if err == nil && w.info.Scheduled {
		run.Schedule = w.recorder.Schedule()
	}
	return run, err
}

// play plays a scenario once and judges it. The run is borrowed: it is valid until the worker's next, unless kept.
func (w *worker) play(ctx context.Context, s scenarios.Scenario, seed uint64, choices sim.Source) (*Run, error) {
	trace, err := w.observe(ctx, s.Plan, seed, choices)
	if err == nil && !w.crashed() {
		err = w.checkFidelity(&s, seed, choices, trace)
	}
	if err != nil {
		if s.Name != "" {
			return nil, fmt.Errorf("playing %q: %w", s.Name, err)
		}
		return nil, fmt.Errorf("playing seed %d: %w", seed, err)
	}
	w.run = Run{Impl: w.info.Name, Scenario: s, Seed: seed, Trace: trace}
	w.judge.judge(&w.run)
	w.judgeInspection(&w.run)
	return &w.run, nil
}

// errTooSlow says that a playing outlasted the worker's patience.
var errTooSlow = errors.New("the run took too long")

func (w *worker) observe(ctx context.Context, plan faults.Plan, seed uint64, choices sim.Source) (*model.Trace, error) {
	if w.player == nil {
		w.player = w.h.Impl.NewPlayer()
	}
	if places := w.h.places; places != nil {
		select {
		case places <- struct{}{}:
			defer func() { <-places }()
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	if w.patience == 0 {
		return w.player.Play(ctx, plan, choices)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, w.patience, errTooSlow)
	defer cancel()
	trace, err := w.player.Play(ctx, plan, choices)
	return trace, cmp.Or(context.Cause(ctx), err)
}

// together runs work on n workers, and on the caller's goroutine if n is 1. The first error cancels the others.
func (h *Harness) together(ctx context.Context, n int, work func(context.Context, *worker) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var first error
	var once sync.Once
	run := func() {
		w := h.newWorker()
		defer w.close()
		if err := work(ctx, w); err != nil {
			once.Do(func() { first = err })
			cancel()
		}
	}
	var others sync.WaitGroup
	for range n - 1 {
		others.Go(run)
	}
	run()
	others.Wait()
	return first
}

// each calls do for every number below n, on at most so many workers.
func (h *Harness) each(ctx context.Context, n, workers int, do func(context.Context, *worker, int) error) error {
	var next atomic.Int64
	return h.together(ctx, min(n, workers), func(ctx context.Context, w *worker) error {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := do(ctx, w, i); err != nil {
				return err
			}
		}
		return nil
	})
}
