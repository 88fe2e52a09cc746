package harness

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim"
)

// sweep is the one loop that plays runs. It plays a row of jobs on many workers, and enters their results in the row's
// order. So what it finds does not depend on which worker was faster, and wherever it stops it has played a prefix.
type sweep struct {
	h       *Harness
	jobs    int
	job     func(ctx context.Context, w *worker, position int) (job, error)
	play    func(ctx context.Context, w *worker, j job) (*Run, error)
	workers int

	// These may be left out.
	on       *worker              // plays every job, where workers is 1
	deadline time.Time            // when it takes no more jobs
	least    int                  // how many it takes whatever the deadline
	stopsAt  func(*note) bool     // says of a run that does not conform whether it is the last
	see      func(job, *Run) bool // gets each borrowed run at once, and says whether to go on
	holdBack func(note) bool      // takes a note in place of the collector
	paused   func() bool          // makes run return before the row's end
	shrink   func(*sample)        // settles a sample, at once or later; without it none is shrunk
	progress func(runs int64, failures int)

	mu        sync.Mutex // all of the above but job, play and see are called under it
	collector *collector
	ordered   bool
	stopped   bool
	playing   map[int]context.CancelFunc // of each batch that is out, by first position
	last      int                        // the first position of a batch that is known to end the sweep
	taken     int                        // jobs handed out
	done      int                        // jobs played, up to the first gap
	waiting   map[int]*batch             // played, past a gap; by first position
}

// job is one run to play.
type job struct {
	label
	position int
	scenario scenarios.Scenario
	script   *inspection.Script // of a simulation, in place of the scenario
	seed     uint64
	choices  sim.Source // nil for those of the seed
	unjudged bool
}

// batch is some jobs that one worker has played in a row.
type batch struct {
	tally
	notes []note
	last  bool
}

func (h *Harness) newSweep(jobs int, jobAt func(position int) job) *sweep {
	s := &sweep{h: h, jobs: jobs, workers: h.workers(), collector: h.newCollector(), ordered: h.Impl.Info().Scheduled, waiting: map[int]*batch{}}
	s.playing, s.last = map[int]context.CancelFunc{}, math.MaxInt
	s.job = func(_ context.Context, _ *worker, position int) (job, error) { return jobAt(position), nil }
	s.play = func(ctx context.Context, w *worker, j job) (*Run, error) { return w.playJob(ctx, j) }
	if h.VerifyDeterminism && s.ordered {
		s.play = s.playTwice
	}
	return s
}

// run plays the jobs. When ctx ends it stops early, which is no error.
func (s *sweep) run(ctx context.Context) (err error) {
	if s.on != nil {
		err = s.work(ctx, s.on)
	} else {
		err = s.h.together(ctx, min(s.workers, s.jobs-s.taken), func(ctx context.Context, w *worker, _ int) error { return s.work(ctx, w) })
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

func (s *sweep) over(ctx context.Context) bool {
	return s.taken == s.jobs || ctx.Err() != nil || s.stopped || s.taken > s.last || s.taken >= s.least && s.overdue()
}

func (s *sweep) overdue() bool { return !s.deadline.IsZero() && time.Now().After(s.deadline) }

// take hands out the next batch, and a context that ends once the batch is of no use.
// Batches begin small, so that long runs and early failures are reported soon.
func (s *sweep) take(ctx, playing context.Context) (_ context.Context, from, to int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.over(ctx) || s.paused != nil && s.paused() {
		return playing, 0, 0
	}
	size := 1
	if from = s.taken; s.ordered {
		size += min(from/8, s.jobs/s.workers/8, 63)
		playing, s.playing[from] = context.WithCancel(playing)
	}
	s.taken += min(size, s.jobs-from)
	return playing, from, s.taken
}

func (s *sweep) work(ctx context.Context, w *worker) error {
	graceful := ctx
	if s.ordered {
		var cancel context.CancelFunc
		graceful, cancel = withGrace(ctx)
		defer cancel()
	}
	for playing, from, to := s.take(ctx, graceful); from < to; playing, from, to = s.take(ctx, graceful) {
		b := new(batch)
		for position := from; position < to && !b.last; position++ {
			j, err := s.job(playing, w, position)
			if j.position = position; err == nil {
				err = s.playInto(playing, w, j, b)
			}
			if err != nil && playing.Err() != nil && graceful.Err() == nil {
				return nil // an earlier batch has ended the sweep
			} else if err != nil {
				return err
			}
		}
		s.hand(from, b)
	}
	return nil
}

// withGrace returns a context that ends a little after ctx. A simulated run, and its shrinking, is nearly always
// over by then, so an interrupted search keeps whole results.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	const grace = 1500 * time.Millisecond
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() { stop(); cancel() }
}

func (s *sweep) playInto(ctx context.Context, w *worker, j job, b *batch) error {
	run, err := s.play(ctx, w, j)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	b.count(run)
	if run.Verdict.Outcome != model.Conforms {
		for _, view := range run.views() {
			n := j.note(view)
			s.mu.Lock()
			needed := n.late || s.collector.needsRun(&n)
			s.mu.Unlock()
			if needed {
				n.run = s.h.keep(view)
			}
			b.notes, b.last = append(b.notes, n), b.last || !n.late && s.stopsAt != nil && s.stopsAt(&n)
		}
	}
	b.last = s.see != nil && !s.see(j, run) || b.last
	return nil
}

// hand takes a played batch, and enters every batch whose turn has come. Without a scheduler no order would
// make results repeat, so each is entered at once, and a slow run holds up no other's failure.
func (s *sweep) hand(from int, b *batch) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiting[from] = b; !s.ordered {
		s.enterBatch(b)
	} else if b.last {
		s.last = min(s.last, from)
	}
	for first, cancel := range s.playing {
		if first == from || first > s.last {
			cancel()
			delete(s.playing, first)
		}
	}
	for b := s.waiting[s.done]; b != nil && !s.stopped; b = s.waiting[s.done] {
		delete(s.waiting, s.done)
		if s.done += int(b.runs); s.ordered {
			s.enterBatch(b)
		}
	}
	if s.progress != nil {
		s.progress(s.collector.runs, len(s.collector.known)+len(s.collector.shrinking))
	}
}

func (s *sweep) enterBatch(b *batch) {
	s.collector.add(&b.tally)
	s.stopped = s.stopped || b.last
	for _, n := range b.notes {
		if s.holdBack == nil || !s.holdBack(n) {
			s.enter(n)
		}
	}
}

// enter is called with the lock held.
func (s *sweep) enter(n note) {
	s.stopped = s.stopped || s.stopsAt != nil && s.stopsAt(&n)
	switch sample := s.collector.enter(n); {
	case sample == nil:
	case s.shrink == nil:
		sample.setShrunk(n.run, true)
		s.collector.settle(sample)
	default:
		s.shrink(sample)
	}
}
