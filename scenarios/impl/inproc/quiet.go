package inproc

import (
	"time"

	"github.com/supsim/supsim/model"
)

// pace is how the driver waits on one kind of clock.
type pace interface {
	exact() bool
	// rest returns once no goroutine can go on unless time passes. It reports false if it gave up waiting for that.
	rest() bool
	// pass lets d go by, unless wake receives or over is closed. It reports whether it was woken.
	pass(d time.Duration, wake, over <-chan struct{}) bool
	// effort grows with the work of letting virtual time pass.
	effort() int64
}

const (
	// A tree that stays silent for this much longer than its plan can explain is stuck.
	exactGrace = time.Minute
	realGrace  = 10 * slack
	// busyLimit is how long a tree may go on restarting on the real clock.
	busyLimit = 10 * time.Second
)

// settle waits for quiet, and reports whether it came. If not, the log has ended.
func (r *run) settle() bool {
	since := r.now()
	for {
		seen := r.logLength()
		rested := r.pace.rest()

		r.mu.Lock()
		if r.pace.exact() {
			seen = len(r.log.Events)
		}
		if len(r.log.Events) == seen {
			r.releaseReplies(nil)
		}
		if !r.pace.exact() && r.now()-since > busyLimit && r.log.Restless() {
			r.endLog(model.CutOff)
		}
		logOver, moved := r.log.Over(), len(r.log.Events) != seen
		delay, nothingOpen := r.log.Delay(), !r.log.UnderWay()
		quiet := !logOver && !moved && delay == 0 && nothingOpen
		// If quiet is only a guess, what is still owed must be judged as lateness, which is confirmed by playing again.
		if quiet && rested {
			r.log.Quiet()
		}
		r.mu.Unlock()

		switch {
		case logOver || quiet:
			return quiet
		case !moved && nothingOpen:
			r.awaitDelays(seen, delay)
		case !moved && !r.awaitEvent(seen, r.patience()):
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
	if !r.pace.exact() {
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

// patience is how long the tree may stay silent before the driver gives up on it.
func (r *run) patience() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.pace.exact() {
		return r.log.Patience() + exactGrace
	}
	return r.log.Patience() + realGrace
}

// pass is the pace's, until the run is over. A library with a ticker would take hours to get through a wait of years,
// so a long wait is taken in parts, and the run is cut off at one that is silent and costs too much.
func (r *run) pass(d time.Duration, wake <-chan struct{}) (woken bool) {
	const firstPart, mostEffort, affordableParts = 10 * time.Minute, 8, 16
	for part := firstPart; d > part; d, part = d-part, part+min(part, d-part) {
		seen, effort := r.logLength(), r.pace.effort()
		if woken = r.pace.pass(part, wake, r.over); woken || r.isSealed() {
			return woken
		}
		if r.pace.effort()-effort > mostEffort && d/part > affordableParts && r.logLength() == seen {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.endLog(model.CutOff)
			return false
		}
	}
	return r.pace.pass(d, wake, r.over)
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
	r.pace.rest() // after a stall, other timers are overdue too
	return r.logLength() != seen
}

// linger gives orphans time to finish.
func (r *run) linger() {
	if r.pace.exact() {
		for {
			r.pace.rest()
			r.mu.Lock()
			r.releaseReplies(nil)
			seen, logOver := len(r.log.Events), r.log.Over()
			r.mu.Unlock()
			if logOver || !r.awaitEvent(seen, r.patience()) {
				return
			}
		}
	}
	r.mu.Lock()
	alive := r.alive
	r.mu.Unlock()
	if alive > 0 {
		r.pace.pass(slack, nil, r.over)
		r.pace.rest()
	}
}

func (r *run) isSealed() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Over()
}
