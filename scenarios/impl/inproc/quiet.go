package inproc

import (
	"time"

	"github.com/supsim/supsim/model"
)

// pace is how the driver waits on one kind of clock.
type pace struct {
	exact bool // the clock is virtual
	// idle returns once no goroutine can go on unless time passes. It reports false if it gave up waiting for that.
	idle func() bool
	// cost grows with the work of letting virtual time pass.
	cost func() int64
}

const (
	// A tree that stays silent for this much longer than its plan can explain is stuck.
	exactGrace = time.Minute
	realGrace  = 10 * slack
)

// settle waits for quiet, and reports whether it came. If not, the log has ended.
func (r *run) settle() bool {
	since := r.now()
	for {
		seen := r.logLength()
		idle := r.pace.idle()

		r.mu.Lock()
		if r.pace.exact {
			seen = len(r.log.Events)
		}
		if len(r.log.Events) == seen {
			r.releaseReplies(nil)
		}
		if !r.pace.exact && r.log.RestartsForTooLong(r.now()-since) {
			r.endLog(model.CutOff)
		}
		logOver, moved := r.log.Over(), len(r.log.Events) != seen
		delay, nothingOpen := r.log.Delay(), !r.log.UnderWay()
		quiet := !logOver && !moved && delay == 0 && nothingOpen
		// If the process never became idle, no quiet point is recorded. A missing event then counts as late, which a replay must confirm.
		if quiet && idle {
			r.log.Quiet()
		}
		r.mu.Unlock()

		switch {
		case logOver || quiet:
			return quiet
		case !moved && nothingOpen:
			r.awaitDelays(seen, delay)
		case !moved && !r.awaitEvent(seen, r.silenceTimeout()):
			r.mu.Lock()
			if len(r.log.Events) == seen {
				r.endLog(model.Stuck)
			}
			r.mu.Unlock()
		}
	}
}

func (r *run) logLength() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.log.Events)
}

// awaitDelays waits for an event. If none comes, no delay was running.
func (r *run) awaitDelays(seen int, longest time.Duration) {
	if !r.pace.exact {
		longest += slack
	}
	if !r.awaitEvent(seen, longest) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if len(r.log.Events) == seen {
			r.log.DelayPassed()
		}
	}
}

// silenceTimeout is how long the tree may stay silent before the driver gives up on it.
func (r *run) silenceTimeout() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pace.exact {
		return r.log.LongestTimer() + exactGrace
	}
	return r.log.LongestTimer() + realGrace
}

// sleep lets d go by, unless wake receives or over is closed. It reports whether it was woken.
func sleep(d time.Duration, wake, over <-chan struct{}) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-wake:
		return true
	case <-over:
	case <-timer.C:
	}
	return false
}

// pass sleeps until the run is over. A library with a ticker would take hours to get through a wait of years,
// so a long wait is taken in parts, and the run is cut off at one that has no event and costs too much.
func (r *run) pass(d time.Duration, wake <-chan struct{}) (woken bool) {
	const firstPart, maxCost, affordableParts = 10 * time.Minute, 8, 16
	for part := firstPart; d > part; d, part = d-part, part+min(part, d-part) {
		seen, cost := r.logLength(), r.pace.cost()
		if woken = sleep(part, wake, r.over); woken || r.isOver() {
			return woken
		}
		if r.pace.cost()-cost > maxCost && d/part > affordableParts && r.logLength() == seen {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.endLog(model.CutOff)
			return false
		}
	}
	return sleep(d, wake, r.over)
}

// awaitEvent reports whether anything happened within d. The log had seen events when the caller last looked.
func (r *run) awaitEvent(seen int, d time.Duration) bool {
	select {
	case <-r.activity: // of an event that the caller knows, or that the next line finds
	default:
	}
	r.mu.Lock()
	moved := len(r.log.Events) != seen || len(r.held) > 0
	r.mu.Unlock()
	if moved || r.pass(d, r.activity) {
		return true
	}
	r.pace.idle() // after a stall, other timers are overdue too
	return r.logLength() != seen
}

// linger gives orphans time to finish.
func (r *run) linger() {
	if r.pace.exact {
		for {
			r.pace.idle()
			r.mu.Lock()
			r.releaseReplies(nil)
			seen, logOver := len(r.log.Events), r.log.Over()
			r.mu.Unlock()
			if logOver || !r.awaitEvent(seen, r.silenceTimeout()) {
				return
			}
		}
	}
	r.mu.Lock()
	alive := r.alive
	r.mu.Unlock()
	if alive > 0 {
		sleep(slack, nil, r.over)
		r.pace.idle()
	}
}

func (r *run) isOver() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Over()
}
