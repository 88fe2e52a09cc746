package simgo

import (
	"slices"
	"time"
	"unsafe"

	"github.com/supsim/supsim/sim/internal/scheduling"
)

var epoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// countsTime says that some code turns a time into a number, as to seed a generator. Only then does the clock's origin vary.
var countsTime bool

// CountsTime declares that a package calls a method such as UnixNano.
func CountsTime() bool {
	countsTime = true
	return true
}

// Now is time.Now.
func Now() time.Time { return origin().Add(s.now) }

func origin() time.Time {
	// With this unit, an origin is within a day of the epoch, and all of its digits vary.
	const origins, unit = 1 << 30, 80_021
	if c := &s.chance; countsTime && s.active && !c.hasOrigin {
		c.hasOrigin, c.origin = true, epoch.Add(time.Duration(s.chooser.choose(origins))*unit)
	}
	if s.chance.hasOrigin {
		return s.chance.origin
	}
	return epoch
}

// Since is time.Since.
func Since(t time.Time) time.Duration { return Now().Sub(t) }

// Until is time.Until.
func Until(t time.Time) time.Duration { return t.Sub(Now()) }

// timer waits in the heap. When it is due it waits among the ready tasks, so that its firing races with them.
type timer struct {
	channel chan time.Time // or
	starts  func()         // as a goroutine, or
	wakes   *task          // or
	action  func()         // which must not switch
	period  time.Duration

	entry       scheduling.Timer[timer]
	ready       bool
	preexisting bool // it was set before the run
	task        task
}

// offer is a value that nobody has received. It waits as a sender does, since the channel of a timer shows no buffer.
type offer struct {
	waiter
	at time.Time
}

// readyChannels counts the timers with a channel that are among the ready tasks.
var readyChannels int

// forgetTimers follows a run. Its goroutines are gone, so a sender with none is a timer.
func forgetTimers() {
	readyChannels = 0
	if senders.count == 0 {
		return
	}
	for _, w := range senders.all() {
		if w.task == nil && w.index == ofRun {
			w.leave()
		}
	}
}

// ofRun marks, as its index, the offer of a timer that has fired in a run.
const ofRun = 1

func (w *waiter) withdraw() {
	if w.index != ofRun {
		taint("it has used a timer that was set before it")
	}
	w.leave()
}

func (t *timer) set(d time.Duration) {
	publish(t)
	publishAt(addressOf(t.channel))
	switch {
	case s.ending:
	case d > 0:
		t.entry.Owner = t
		s.timers.Set(&t.entry, s.now+min(d, scheduling.Never-s.now))
	default:
		t.expire()
	}
}

func (t *timer) expire() {
	t.cancel()
	t.ready, t.task.timer, t.task.priority = true, t, s.chooser.random.NewPriority()
	s.ready = append(s.ready, &t.task)
	if t.channel != nil {
		readyChannels++
	}
}

// cancel reports whether the timer had yet to fire.
func (t *timer) cancel() bool {
	if t.preexisting {
		taint("it has used a timer that was set before it")
	}
	switch {
	case s.timers.Cancel(&t.entry):
	case t.ready:
		if i := slices.Index(s.ready, &t.task); i >= 0 {
			take(i)
		}
		t.unready()
	default:
		return false
	}
	return true
}

func (t *timer) unready() {
	if t.ready = false; t.channel != nil {
		readyChannels--
	}
}

func (t *timer) fire() {
	hide() // whichever goroutine happens to do this, it is not the cause
	defer unhide()
	switch t.unready(); {
	case t.wakes != nil:
		wake(t.wakes)
	case t.action != nil:
		t.action()
	case t.channel != nil:
		t.send()
	default:
		spawn(func() {
			acquire(t)
			t.starts()
		})
	}
	if t.period > 0 {
		t.set(t.period)
	}
}

func (t *timer) send() {
	channel := addressOf(t.channel)
	if receiver := receivers.first(channel); receiver != nil {
		*(*time.Time)(receiver.value) = Now()
		receiver.complete(true)
	} else if senders.first(channel) == nil {
		o := &offer{at: Now()}
		o.waiter = waiter{object: channel, sends: true, value: unsafe.Pointer(&o.at), index: bit(s.active) * ofRun}
		o.join()
	}
}

// fireIfDue comes before a receive, as the channel of a timer that is due never looks empty.
func fireIfDue(channel unsafe.Pointer) {
	if readyChannels == 0 || channel == nil {
		return
	}
	if i := slices.IndexFunc(s.ready, func(t *task) bool { return t.timer != nil && addressOf(t.timer.channel) == channel }); i >= 0 {
		take(i).timer.fire()
	}
}

// stop also takes back a value that nobody has received, as Go does since 1.23.
func (t *timer) stop() bool {
	before(t)
	pending := t.cancel()
	if w := senders.first(addressOf(t.channel)); w != nil {
		w.withdraw()
		return true
	}
	return pending
}

// Sleep is time.Sleep.
func Sleep(d time.Duration) {
	if d <= 0 {
		Gosched()
		return
	}
	t := s.running
	if t.sleep == nil {
		t.sleep = &timer{wakes: t}
	}
	t.sleep.set(d)
	block("in time.Sleep")
}

// Timer is time.Timer.
type Timer struct {
	C     <-chan time.Time
	timer *timer
}

// NewTimer is time.NewTimer.
func NewTimer(d time.Duration) *Timer {
	t := &timer{channel: make(chan time.Time)}
	t.set(d)
	return &Timer{t.channel, t}
}

// After is time.After.
func After(d time.Duration) <-chan time.Time { return NewTimer(d).C }

// AfterFunc is time.AfterFunc.
func AfterFunc(d time.Duration, f func()) *Timer {
	t := &timer{starts: f}
	t.set(d)
	yield()
	return &Timer{timer: t}
}

// Stop reports whether it has kept the timer from firing.
func (t *Timer) Stop() bool {
	if t.timer == nil {
		panic("time: Stop called on uninitialized Timer")
	}
	return t.timer.stop()
}

// Reset reports whether the timer had yet to fire.
func (t *Timer) Reset(d time.Duration) bool {
	if t.timer == nil {
		panic("time: Reset called on uninitialized Timer")
	}
	pending := t.timer.stop()
	t.timer.set(d)
	yield()
	return pending
}

// Ticker is time.Ticker.
type Ticker struct {
	C     <-chan time.Time
	timer *timer
}

// NewTicker is time.NewTicker.
func NewTicker(d time.Duration) *Ticker {
	if d <= 0 {
		panic("non-positive interval for NewTicker")
	}
	t := NewTimer(d)
	t.timer.period = d
	return (*Ticker)(t)
}

// Tick is time.Tick.
func Tick(d time.Duration) <-chan time.Time {
	if d <= 0 {
		return nil
	}
	return NewTicker(d).C
}

// Stop ends the ticks.
func (t *Ticker) Stop() {
	if t.timer != nil {
		t.timer.stop()
	}
}

// Reset begins the ticks anew.
func (t *Ticker) Reset(d time.Duration) {
	switch {
	case d <= 0:
		panic("non-positive interval for Ticker.Reset")
	case t.timer == nil:
		panic("time: Reset called on uninitialized Ticker")
	}
	t.timer.stop()
	t.timer.period = d
	t.timer.set(d)
}
