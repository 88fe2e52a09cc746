package harness

import (
	"context"
	"fmt"

	"github.com/supsim/supsim/model"
)

// latePlayings is how often lateness must repeat, with little else running, to be a violation.
const latePlayings = 3

// retry plays a late run once more, at once. Most lateness is a passing load, and this clears it cheaply.
func (w *worker) retry(ctx context.Context, late *Run) (*Run, error) {
	first := w.h.keep(late)
	again, err := w.playSeed(ctx, first.Scenario, first.Seed)
	if err != nil || again.Verdict.Outcome != model.Unknown {
		return again, err
	}
	return first, nil
}

// settle plays a late run again until it is decided. It passes if a playing conforms, is a violation if a playing
// is one or every playing is late in the same way, and otherwise stays unknown. late must not be borrowed.
func (w *worker) settle(ctx context.Context, late *Run) (*Run, error) {
	settled := *late
	settled.Verdict.Late, settled.Played, settled.Failed = false, 1, 1
	for range latePlayings {
		again, err := w.playSeed(ctx, late.Scenario, late.Seed)
		if err != nil {
			return nil, err
		}
		if again.Verdict.Outcome != model.Unknown {
			return w.h.keep(again), nil
		}
		if settled.Played++; again.Verdict.Late && again.Verdict.Rule == late.Verdict.Rule {
			settled.Failed++
		}
	}
	if settled.Failed == settled.Played {
		settled.Verdict.Outcome, settled.Verdict.Why, settled.late = model.Violates, "", true
		if settled.CutShort = w.h.waives(settled.Verdict.Rule); settled.CutShort {
			settled.waive(settled.Verdict.Rule)
		}
	} else {
		settled.Verdict.Why = fmt.Sprintf("%s (in %d of %d playings, none of which conformed)",
			late.Verdict.Why, settled.Failed, settled.Played)
	}
	return &settled, nil
}

// settled reports whether a group is known to fail, so that playing its late runs again would teach nothing.
func (s *sweep) settled(g group) bool {
	return s.collector.broken[g] || s.collector.result.Waived[g.rule] > 0
}

func (s *sweep) unsettled(g group) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return !s.settled(g)
}

// settleLateRuns decides the late runs, a few at a time, while the sweep's workers rest.
func (s *sweep) settleLateRuns(ctx context.Context) error {
	if len(s.lateRuns) > 0 && s.awaitIdle != nil {
		s.awaitIdle()
	}
	for len(s.lateRuns) > 0 {
		now, later := s.nextLateRuns(max(s.h.workers()/8, 1))
		runs := make([]*Run, len(now))
		err := s.h.each(ctx, len(now), len(now), func(ctx context.Context, w *worker, i int) (err error) {
			runs[i], err = w.settle(ctx, now[i].run)
			return err
		})
		if err != nil {
			return err
		}
		s.mu.Lock()
		for i, run := range runs {
			n := now[i].note(run)
			n.run = run
			s.collector.cover(n.run)
			s.enter(n)
		}
		s.lateRuns = nil
		for _, n := range later {
			if s.settled(n.group) {
				s.enter(n)
			} else {
				s.lateRuns = append(s.lateRuns, n)
			}
		}
		s.mu.Unlock()
	}
	return nil
}

// nextLateRuns picks at most so many of them. One of each group goes first, as it may settle the others.
func (s *sweep) nextLateRuns(limit int) (now, later []note) {
	seen := map[group]bool{}
	for _, n := range s.lateRuns {
		if !seen[n.group] && len(now) < limit {
			now = append(now, n)
		} else {
			later = append(later, n)
		}
		seen[n.group] = true
	}
	spare := min(limit-len(now), len(later))
	return append(now, later[:spare]...), later[spare:]
}
