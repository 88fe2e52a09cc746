package simgo

import (
	"runtime"
	"time"
	"unsafe"

	"github.com/supsim/supsim/sim/internal/scheduling"
)

// scheduler has no thread of its own: the goroutine that stops running picks the next.
type scheduler struct {
	run
	chooser  chooser
	main     task // the program's own goroutine
	running  *task
	tasks    []*task // the others that live
	ready    []*task
	settling []*task // they wait until ready is empty
	timers   scheduling.Timers[timer]
	now      time.Duration
	idle     []*coroutine

	streak int // scheduling points that the running task has passed in a row
	loops  int // loop iterations since the last of them
}

var s scheduler

func init() { s.running = &s.main }

// task is a goroutine, or a timer that is due.
type task struct {
	body        func()
	timer       *timer
	coroutine   *coroutine // nil until its first step
	index       int        // in scheduler.tasks
	number      int        // in the order of spawning
	priority    int64
	preexisting bool // it was there before the run
	begun       bool
	steady      bool // it directs or watches the run, and is never preempted
	exclusive   int  // how many Exclusive locks it holds

	rarity, lastStep int // see weight

	uses, used unsafe.Pointer // the objects of its next operation, and of the one before

	waits  string // what it last blocked on
	queued waiter // in a waitQueue
	sleep  *timer // is kept for the next time.Sleep
	cases  []*waiter
	chosen int // the case that woke it
}

const (
	// maxStreak keeps the default schedule fair, so that a goroutine which polls lets the others run.
	maxStreak = 256
	// After so many loop iterations with no operation, other goroutines run. That counts as loopSteps steps.
	maxLoops, loopSteps = 1024, 8
	// Goroutines spin when they take spinSteps steps with no progress. A long run is allowed more, up to maxSteps,
	// as correct code may work through a long queue without progress, and scan all its state for each entry.
	spinSteps, maxSteps = 200_000, 50_000_000
)

// Go is a go statement.
func Go(body func()) {
	spawn(body)
	yield()
}

func spawn(body func()) {
	if !s.ending {
		s.ready = append(s.ready, newTask(body))
	}
}

// spawnCallback keeps a frame of this package below f. One of another package there is taken for a go statement.
func spawnCallback(f func()) { spawn(func() { f() }) }

func newTask(body func()) *task {
	s.spawned++
	t := &task{body: body, index: len(s.tasks), number: s.spawned, priority: s.chooser.random.NewPriority()}
	t.rarity, t.lastStep = max(s.running.rarity, newRarity), s.allSteps
	s.tasks = append(s.tasks, t)
	publish(t)
	return t
}

func (t *task) retire() {
	last := s.tasks[len(s.tasks)-1]
	s.tasks[t.index], last.index = last, t.index
	s.tasks = s.tasks[:len(s.tasks)-1]
}

// before lets the scheduler switch ahead of an operation on an object.
func before[T any](object *T) { beforeAt(unsafe.Pointer(object)) }

func beforeAt(object unsafe.Pointer) {
	t := s.running
	t.uses = object
	yield()
	t.uses, t.used = nil, object
}

// yield lets the scheduler switch. It follows an operation that others can see,
// so that the plain code between two operations can be a step of its own.
func yield() {
	t := s.running
	if t.exclusive > 0 {
		return
	}
	countStep()
	if point(); len(s.ready) == 0 || s.ending || t.steady {
		return
	}
	if s.streak++; s.streak > maxStreak {
		Gosched()
	} else if i := s.chooser.preempt(t, s.ready); i >= 0 {
		deviate("is preempted", t)
		next := take(i)
		s.ready = append(s.ready, t)
		switchTo(goroutineFrom(next))
	}
}

// Gosched is runtime.Gosched. Another goroutine runs, if one can.
func Gosched() {
	countStep()
	if point(); len(s.ready) == 0 || s.ending {
		return
	}
	s.chooser.demote(s.running)
	next := take(s.chooser.pick(s.ready))
	s.ready = append(s.ready, s.running)
	switchTo(goroutineFrom(next))
}

// Loop begins each iteration of a loop.
func Loop() {
	if s.loops++; s.loops > maxLoops {
		s.steps += loopSteps - 1
		Gosched()
	}
}

func countStep() {
	s.loops = 0
	if s.steps++; s.steps > s.nextCheck {
		checkSpin()
	}
}

func checkSpin() {
	const checkEvery = 1024
	if s.Progress != nil && s.Progress() != s.lastProgress {
		s.lastProgress, s.steps = s.Progress(), 0
	}
	s.nextCheck = s.steps + checkEvery
	allowed := spinSteps + min(int64(s.lastProgress)*int64(s.lastProgress), maxSteps)
	if s.director != nil && !s.ending {
		allowed = s.Direction.SpinSteps
		keepBusy()
	}
	if s.running.exclusive == 0 && int64(s.steps) > allowed && !skipToTimer() && s.active {
		end(Outcome{Ending: Spun, Goroutines: []Goroutine{{Stack: stack()}}})
	}
}

// skipToTimer is for goroutines that seem to spin, but may be polling for what a timer is to do.
// It moves the clock to the next one, and allows them some more steps.
func skipToTimer() bool {
	const maxSkips, moreSteps = 128, 2048
	next := s.timers.Next()
	if next == Never || s.ending || s.skips == maxSkips {
		return false
	}
	s.skips++
	s.steps, s.nextCheck = s.steps-moreSteps, 0
	s.lost += next - s.now
	moveClock(next)
	return true
}

// block returns when the running task has been woken, and picked.
func block(waits string) {
	if s.ending {
		runtime.Goexit()
	}
	s.running.waits = waits
	switchTo(pick())
	point()
}

func wake(t *task) {
	if t.preexisting {
		taint("it has woken a goroutine that was started before it" + t.where())
	}
	if !s.ending {
		s.ready = append(s.ready, t)
	}
}

// take removes a task from the ready ones. That keeps their order unless there are many, when it would cost too much.
func take(i int) *task {
	t := s.ready[i]
	if len(s.ready) <= scheduling.Contenders {
		for ; i+1 < len(s.ready); i++ { // the race detector would see a copy
			s.ready[i] = s.ready[i+1]
		}
		s.ready = s.ready[:i]
	} else {
		s.ready[i] = s.ready[0]
		s.ready = s.ready[1:]
	}
	return t
}

// goroutineFrom returns t, or if that is a timer, fires it and picks again.
func goroutineFrom(t *task) *task {
	if t.timer == nil {
		return t
	}
	t.timer.fire()
	return pick()
}

// pick returns the goroutine that runs next.
func pick() *task {
	for {
		for len(s.ready) == 0 {
			if !advance() {
				conclude(Outcome{Ending: Deadlocked, Goroutines: append(Others(), Goroutine{s.running.waits, stack()})})
				return &s.main
			}
		}
		t := take(s.chooser.pick(s.ready))
		if t.timer == nil {
			return t
		}
		t.timer.fire()
	}
}

// advance finds something to run when nothing is ready: those that settle, or else the next timers.
func advance() bool {
	s.skips = 0
	if len(s.settling) > 0 {
		s.ready, s.settling = append(s.ready, s.settling...), s.settling[:0]
		return true
	}
	if s.director != nil {
		return direct()
	}
	if s.timers.Next() == Never {
		return false
	}
	s.steps, s.nextCheck = 0, 0
	moveClock(s.timers.Next())
	return true
}

func moveClock(to time.Duration) {
	s.instants++
	s.changes++
	s.now, s.step = to, 0
	for s.timers.Next() <= s.now {
		s.timers.Pop().expire()
	}
}

// NumGoroutine is runtime.NumGoroutine.
func NumGoroutine() (n int) {
	for _, t := range s.tasks {
		if !t.preexisting && !t.steady {
			n++
		}
	}
	if !s.active {
		n++
	}
	return n
}
