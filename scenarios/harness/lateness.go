package harness

import (
	"context"
	"fmt"

	"github.com/supsim/supsim/model"
)

const (
	latePlayings = 3  // how often lateness must repeat, with little else running, to be a violation
	maxLateRuns  = 64 // how many may wait to be played again
)

// lateRuns wraps a sweep on a real clock, where a busy machine can make a sound supervisor late. It holds back each
// run whose verdict rests on lateness, pauses the sweep now and then, and plays those runs again while little else runs.
type lateRuns struct {
	*sweep
	held []note
	// These may be nil.
	awaitIdle func()            // waits until nothing else is being played
	decided   func(label, *Run) // gets each run that was held back, with its verdict
}

// run is [sweep.run], with every late run decided unless ctx ends first.
func (l *lateRuns) run(ctx context.Context) error {
	if !l.h.realClock() {
		return l.sweep.run(ctx)
	}
	l.play, l.holdBack = l.playOrRetry, l.hold
	l.paused = func() bool { return len(l.held) >= maxLateRuns || l.stopsAt != nil && len(l.held) > 0 }
	for {
		err := l.sweep.run(ctx)
		if err == nil && ctx.Err() == nil {
			err = l.decideHeld(ctx)
		}
		l.mu.Lock()
		over := err != nil || l.over(ctx)
		for i := 0; over && i < len(l.held); i++ {
			l.enter(l.held[i]) // it stays unknown
		}
		l.mu.Unlock()
		if ctx.Err() != nil {
			return nil
		} else if over {
			return err
		}
	}
}

// playOrRetry plays a late run once more, at once. Most lateness is a passing load, and this clears it cheaply.
func (l *lateRuns) playOrRetry(ctx context.Context, w *worker, j job) (*Run, error) {
	run, err := w.playJob(ctx, j)
	if err != nil || !run.Verdict.Late || l.overdue() {
		return run, err
	}
	n := j.note(run)
	l.mu.Lock()
	known := l.known(&n)
	l.mu.Unlock()
	if known {
		return run, nil
	}
	first := l.h.keep(run)
	if again, err := w.playSeed(ctx, first.Scenario, first.Seed); err != nil || again.Verdict.Outcome != model.Unknown {
		return again, err
	}
	return first, nil
}

// known reports whether a run's rule is known to be broken, so that to play it again would teach nothing.
func (l *lateRuns) known(n *note) bool {
	return l.collector.broken[n.breach()] > 0 || l.collector.result.Waived[n.rule] > 0
}

// hold takes each late run. One under a rule that is known to be broken is entered at once.
func (l *lateRuns) hold(n note) bool {
	switch {
	case !n.late:
		return false
	case !l.known(&n):
		l.held = append(l.held, n)
		return true
	case l.h.waives(n.rule): // one more case of a violation that is accepted, and known to be real
		n.outcome, n.waived, n.cutShort = model.Violates, []string{n.rule}, true
	}
	l.enter(n)
	return true
}

// decideHeld decides the late runs, a few at a time, while the sweep's workers rest.
func (l *lateRuns) decideHeld(ctx context.Context) error {
	if len(l.held) > 0 && l.awaitIdle != nil {
		l.awaitIdle()
	}
	for len(l.held) > 0 {
		now, later := l.nextHeld(max(l.workers/8, 1))
		runs := make([]*Run, len(now))
		err := l.h.together(ctx, len(now), func(ctx context.Context, w *worker, i int) (err error) {
			runs[i], err = w.decide(ctx, now[i].run)
			return err
		})
		if err != nil {
			return err
		}
		l.mu.Lock()
		for i, run := range runs {
			for _, view := range run.views() {
				n := now[i].note(view)
				n.run = l.h.keep(view)
				l.enter(n)
			}
			if l.collector.cover(run); l.decided != nil {
				l.decided(now[i].label, run)
			}
		}
		l.held = nil
		for _, n := range later {
			l.hold(n)
		}
		l.mu.Unlock()
	}
	return nil
}

// nextHeld picks at most so many runs. One of each rule goes first, as it may decide the others.
func (l *lateRuns) nextHeld(limit int) (now, later []note) {
	seen := map[breach]bool{}
	for _, n := range l.held {
		if !seen[n.breach()] && len(now) < limit {
			now = append(now, n)
		} else {
			later = append(later, n)
		}
		seen[n.breach()] = true
	}
	spare := min(limit-len(now), len(later))
	return append(now, later[:spare]...), later[spare:]
}

// decide plays a late run again. It passes if a playing conforms, is a violation if a playing is one or every
// playing is late in the same way, and otherwise stays unknown. late must not be borrowed.
func (w *worker) decide(ctx context.Context, late *Run) (*Run, error) {
	decided := *late
	decided.Verdict.Late, decided.Played, decided.Failed = false, 1, 1
	for range latePlayings {
		again, err := w.playSeed(ctx, late.Scenario, late.Seed)
		if err != nil {
			return nil, err
		}
		if again.Verdict.Outcome != model.Unknown {
			return w.h.keep(again), nil
		}
		if decided.Played++; again.Verdict.Late && again.Verdict.Rule == late.Verdict.Rule {
			decided.Failed++
		}
	}
	if decided.Failed == decided.Played {
		decided.Verdict.Outcome, decided.Verdict.Why, decided.late = model.Violates, "", true
		if decided.CutShort = w.h.waives(decided.Verdict.Rule); decided.CutShort {
			decided.waive(decided.Verdict.Rule)
		}
		applyAccepted(w, &decided)
	} else {
		decided.Verdict.Why = fmt.Sprintf("%s (in %d of %d playings, none of which conformed)",
			late.Verdict.Why, decided.Failed, decided.Played)
	}
	return &decided, nil
}
