package harness

import (
	"cmp"
	"context"
	"sync"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// sweep plays a row of jobs on many workers. It enters their results in the row's order, so that what it finds
// does not depend on which worker was faster, and so that it has played an unbroken prefix wherever it stops.
type sweep struct {
	h    *Harness
	jobs int
	job  func(w *worker, position int) job
	// batch is how many jobs a worker takes at a time.
	batch    int
	deadline time.Time // when it takes no more jobs, if set
	least    int       // how many it takes whatever the deadline
	failFast bool
	ordered  bool
	samples  bool // waived runs are wanted too
	gapless  bool // a batch that is begun is finished, even if the context ends

	// These may be nil. They are called one at a time.
	entered   func(note)
	shrink    func(*Failure) // settles a failure, at once or later; without it none is shrunk
	progress  func(runs int64, failures int)
	awaitIdle func() // waits until nothing else is being played

	mu        sync.Mutex
	collector *collector
	taken     int              // jobs handed out
	done      int              // jobs played, up to the first gap
	waiting   map[int]*batched // played, past a gap; by first position
	lateRuns  []note           // runs whose verdict rests on lateness
}

// job is one run to play.
type job struct {
	label
	scenario scenarios.Scenario
	seed     uint64
	sample   bool // the run is wanted even if it conforms
}

type batched struct {
	tally
	notes []note
}

// maxLateRuns is how many late runs may wait to be played again.
const maxLateRuns = 64

func (h *Harness) newSweep(jobs int, job func(*worker, int) job) *sweep {
	s := &sweep{h: h, jobs: jobs, job: job, batch: 1, collector: h.newCollector(), waiting: map[int]*batched{}}
	if s.ordered = h.Impl.Info().Scheduled; s.ordered {
		s.batch = max(min(jobs/h.workers()/8, 64), 1)
	}
	return s
}

// run plays the jobs. When ctx ends it stops early, which is no error.
func (s *sweep) run(ctx context.Context) error {
	for {
		err := s.h.together(ctx, min(s.h.workers(), s.jobs-s.taken), s.work)
		if err == nil && ctx.Err() == nil {
			err = s.settleLateRuns(ctx)
		}
		if err != nil || s.over(ctx) {
			s.mu.Lock()
			for _, n := range s.lateRuns {
				s.enter(n) // it stays unknown
			}
			s.mu.Unlock()
			if ctx.Err() != nil {
				return nil
			}
			return err
		}
	}
}

func (s *sweep) over(ctx context.Context) bool {
	return s.taken == s.jobs || ctx.Err() != nil || s.failedFast() || s.taken >= s.least && s.overdue()
}

func (s *sweep) overdue() bool { return !s.deadline.IsZero() && time.Now().After(s.deadline) }

func (s *sweep) failedFast() bool { return s.failFast && len(s.collector.broken) > 0 }

func (s *sweep) take(ctx context.Context) (from, to int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.over(ctx) || len(s.lateRuns) >= maxLateRuns || s.failFast && len(s.lateRuns) > 0 {
		return 0, 0
	}
	from = s.taken
	s.taken += min(s.batch, s.jobs-from)
	return from, s.taken
}

func (s *sweep) work(ctx context.Context, w *worker) error {
	playing := ctx
	if s.gapless {
		playing = context.WithoutCancel(ctx)
	}
	for from, to := s.take(ctx); from < to; from, to = s.take(ctx) {
		b := new(batched)
		for position := from; position < to; position++ {
			j := s.job(w, position)
			run, err := s.play(playing, w, j, position)
			if err = cmp.Or(err, playing.Err()); err != nil {
				return err
			}
			b.count(run)
			if run.Verdict.Outcome == model.Conforms && !j.sample {
				continue
			}
			n := j.note(run)
			if j.sample || n.late || s.needsRun(&n) {
				n.run = s.h.keep(run)
			}
			b.notes = append(b.notes, n)
			if s.failFast && s.collector.fails(&n) {
				break
			}
		}
		s.hand(from, b)
	}
	return nil
}

func (s *sweep) needsRun(n *note) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.collector.needsRun(n) || s.samples && s.h.waives(n.rule)
}

func (s *sweep) play(ctx context.Context, w *worker, j job, position int) (*Run, error) {
	run, err := w.playSeed(ctx, j.scenario, j.seed)
	switch {
	case err != nil:
		return nil, err
	case s.h.VerifyDeterminism && w.info.Scheduled:
		return w.verify(ctx, run, func(fresh *worker) scenarios.Scenario { return s.job(fresh, position).scenario })
	case run.Verdict.Late && !s.overdue() && s.unsettled(j.note(run).group):
		return w.retry(ctx, run)
	}
	return run, nil
}

// hand takes a played batch, and enters every batch whose turn has come. Without a scheduler no order would
// make results repeat, so each is entered at once, and a slow run holds up no other's failure.
func (s *sweep) hand(from int, b *batched) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.waiting[from] = b; !s.ordered {
		s.enterBatch(b)
	}
	for b := s.waiting[s.done]; b != nil && !s.failedFast(); b = s.waiting[s.done] {
		delete(s.waiting, s.done)
		if s.done += int(b.runs); s.ordered {
			s.enterBatch(b)
		}
	}
	if s.progress != nil {
		s.progress(s.collector.runs, len(s.collector.known)+len(s.collector.shrinking))
	}
}

func (s *sweep) enterBatch(b *batched) {
	s.collector.add(&b.tally)
	for _, n := range b.notes {
		if n.late && !s.settled(n.group) {
			s.lateRuns = append(s.lateRuns, n)
		} else {
			s.enter(n)
		}
	}
}

// enter is called with the lock held.
func (s *sweep) enter(n note) {
	if n.late && s.h.waives(n.rule) && s.settled(n.group) {
		// One more case of a violation that is accepted, and known to be real.
		n.outcome, n.waived, n.cutShort = model.Violates, []string{n.rule}, true
	}
	if s.shrink == nil {
		s.collector.enterUnshrunk(n)
	} else if failure := s.collector.enter(n); failure != nil {
		s.shrink(failure)
	}
	if s.entered != nil {
		s.entered(n)
	}
}
