package simgo

// In a directed run, the main goroutine is a director: it is never preempted, and it is woken at exact moments,
// between any two steps of the others. Waking it takes no choice. So a run in which the director has drawn its moments
// is the same, choice for choice, as one in which it awaits the moments that came of that.

import (
	"slices"
	"time"

	"github.com/supsim/supsim/sim/internal/scheduling"
)

// Never is the time that does not come.
const Never = scheduling.Never

// Moment is a place in a run: before the given step of an instant, counted from 1. Step 0 is when nothing can run.
type Moment struct {
	At   time.Duration `yaml:"at"`
	Step int           `yaml:"step,omitempty"`
}

// Direction makes a run a directed one.
type Direction struct {
	// Holds are played, in order, unless the choices are random. Then they are drawn.
	Holds []Hold
	// Stall is how long the clock may move in all while goroutines are held.
	Stall time.Duration
	// Orderly keeps a random run to the default order of goroutines, but for its holds. A third of all runs do so anyway.
	Orderly bool
	// SpinSteps is how many steps the goroutines may take without coming to rest.
	SpinSteps int64
	// Deviated is told where a run that is not random leaves the default schedule.
	Deviated func(how string, g Goroutine)
}

// directing is the state of a directed run.
type directing struct {
	director *task
	alarm    alarm
	step     int // within the instant
	allSteps int

	watchers []*watcher
	changes  int // counts what may have changed the state that they watch

	holding
}

type alarm struct {
	Moment
	set, rung bool
	lastStep  int // of the run, at which it rings whatever the moment; or 0
}

func (a *alarm) isDue() bool {
	return a.lastStep > 0 && s.allSteps >= a.lastStep || s.now > a.At || s.now == a.At && a.Step > 0 && s.step >= a.Step
}

// busy reports whether the goroutines of a directed run have not come to rest for long. They are then left alone,
// so that a loop which spins for as long as a fault lasts is seen to spin.
func busy() bool { return s.director != nil && s.steps > 32_000 }

// Elapsed returns the time on the run's clock.
func Elapsed() time.Duration { return s.now }

// Steps counts those that the goroutines of a directed run have taken.
func Steps() int { return s.allSteps }

// Await blocks the director until a moment, and returns the one at which it was woken. That is earlier after [Interrupt],
// or after so many steps, if those are more than 0. A moment at [Never] comes once nothing more can happen.
func Await(m Moment, steps int) Moment {
	if len(s.ready) > 0 {
		s.changes++
	}
	if s.alarm = (alarm{Moment: m, set: true}); steps > 0 {
		s.alarm.lastStep = s.allSteps + steps
	}
	block("for a moment")
	return s.alarm.Moment
}

// Interrupt ends the director's wait at the next step.
func Interrupt() { s.alarm.rung = true }

// NextEvent returns when the clock will next have something to run, or [Never].
func NextEvent() time.Duration {
	next := s.timers.Next()
	for _, h := range s.held {
		next = min(next, h.until)
	}
	return next
}

// Deadline returns that of one of the timers that are set, which pick chooses among n, or [Never].
func Deadline(pick func(n int) int) time.Duration {
	if n := s.timers.Len(); n > 0 {
		return s.timers.Deadline(pick(n))
	}
	return Never
}

// point is a step of a directed run. Before it, the running goroutine may be held, and the director woken.
func point() {
	t, a := s.running, &s.alarm
	if s.director == nil || t.steady || t.exclusive > 0 || s.ending {
		return
	}
	s.step++
	s.allSteps++
	due := a.set && (a.rung || !busy() && a.isDue())
	switch held := !busy() && hold(due && !a.rung); {
	case due:
		if !held {
			s.ready = slices.Insert(s.ready, 0, t)
		}
		*a = alarm{Moment: Moment{s.now, s.step}}
		switchTo(s.director)
	case held:
		switchTo(pick())
	}
}

// direct is advance for a directed run.
func direct() bool {
	if release() || wakeWatcher() {
		return true
	}
	next, a := NextEvent(), &s.alarm
	if a.set && (a.rung || a.At <= s.now || a.At == Never && next == Never) {
		*a = alarm{Moment: Moment{At: s.now}}
		s.ready = append(s.ready, s.director)
		return true
	}
	if a.set {
		next = min(next, a.At)
	}
	if next == Never {
		return false
	}
	if len(s.held) > 0 {
		if s.heldInstants++; s.heldInstants > maxHeldInstants {
			releaseHeld(0)
			return true
		}
		s.lost += next - s.now
	}
	s.steps, s.nextCheck = 0, 0
	moveClock(next)
	return true
}

// keepBusy is called every thousand steps or so in which the goroutines have not come to rest. Such work takes time,
// so that code which polls for a goroutine that is held, or for a timer, gets what it waits for.
func keepBusy() {
	const releaseAfter, takes = 2000, 50 * time.Microsecond
	if s.steps > releaseAfter {
		for len(s.held) > 0 {
			releaseHeld(0)
		}
	}
	if busy() {
		s.lost += takes
		moveClock(s.now + takes)
	}
}

type watcher struct {
	task *task
	idle bool
	seen int // the count of changes at its last call
}

// Watch calls f whenever nothing can run, at most once for each instant or act of the director, until f returns false.
// f may wait. It is never preempted or held, and its goroutine is not counted among those of the run.
func Watch(f func() bool) {
	w := &watcher{idle: true, seen: -1}
	w.task = newTask(func() {
		for f() {
			w.idle = true
			block("to watch")
		}
	})
	w.task.steady = true
	s.watchers = append(s.watchers, w)
}

// wakeWatcher wakes one at a time, so that each finds the others at rest too.
func wakeWatcher() bool {
	for _, w := range s.watchers {
		if w.idle && w.seen < s.changes && len(s.held) == 0 {
			w.idle, w.seen, s.ready = false, s.changes, append(s.ready, w.task)
			return true
		}
	}
	return false
}

// Current returns a function that says where the calling goroutine is by then.
func Current() func() Goroutine { return s.running.describe }
