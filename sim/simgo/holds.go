package simgo

// A random schedule seldom leaves a goroutine behind for more than some tens of steps, and never while time passes.
// A busy machine does both. So in a directed run, one decision can hold a goroutine back until nothing else can run.

import (
	"fmt"
	"slices"
	"time"
)

// Hold holds back the goroutine that runs at a moment, for some time and then until nothing else can run.
type Hold struct {
	Moment `yaml:",inline"`
	For    time.Duration `yaml:"for,omitempty"`
}

type holding struct {
	held   []heldTask
	holds  []Hold // that have been made
	script []Hold // that are still to come
	oneIn  int    // the chance of a hold in a random run, for each unit of weight
	stall  time.Duration
	paused bool
	lost   time.Duration

	heldInstants int // at which the clock has moved past a goroutine that was held
}

// maxHeldInstants ends the stalls of a run. Beside a fast ticker, one would take so many that it looked like a deadlock.
const maxHeldInstants = 5000

type heldTask struct {
	*task
	until time.Duration
}

func beginHolding(d *Direction) {
	s.script, s.stall = d.Holds, d.Stall
	if c := &s.chooser; s.Choices.Random {
		s.oneIn = 16 << (2 * c.random.IntN(6))
		c.orderly = c.random.IntN(3) == 0 || d.Orderly
		if c.random.IntN(2) == 0 {
			s.stall = 0
		}
	}
}

// Lost returns how much time has passed while a goroutine could have run.
func Lost() time.Duration { return s.lost }

// Holding reports whether a goroutine is held.
func Holding() bool { return len(s.held) > 0 }

// PauseStalls keeps new holds from lasting while the clock moves, or lets them again.
func PauseStalls(paused bool) { s.paused = paused }

// hold reports whether it has taken the running goroutine off the schedule. That is likely if the director is about to act,
// as many bugs need a goroutine to be caught between two steps by a stop or a crash.
func hold(acting bool) bool {
	h := Hold{Moment: Moment{s.now, s.step}}
	if random := &s.chooser.random; s.Choices.Random {
		if random.IntN(s.oneIn) >= s.running.weight() && (!acting || random.IntN(2) == 0) {
			return false
		}
		if random.IntN(2) == 0 {
			h.For = s.stall >> max(random.IntN(12)-4, 0)
		}
	} else {
		for len(s.script) > 0 && (s.script[0].At < h.At || s.script[0].At == h.At && s.script[0].Step < h.Step) {
			s.script = s.script[1:]
		}
		if len(s.script) == 0 || s.script[0].Moment != h.Moment {
			return false
		}
		h.For = min(s.script[0].For, s.stall)
	}
	if s.paused {
		h.For = 0
	}
	if h.For == 0 && len(s.ready) == 0 && !acting && s.Choices.Random {
		return false // there is nobody to wait for
	}
	s.stall -= h.For
	s.holds, s.held = append(s.holds, h), append(s.held, heldTask{s.running, s.now + h.For})
	if h.For > 0 && s.explains() {
		deviate(fmt.Sprint("stalls for ", h.For), s.running)
	} else {
		deviate("is held back while the others run", s.running)
	}
	return true
}

// newRarity is that of a goroutine that has just been started.
const newRarity = 32

// weight favors the first steps of a goroutine that has waited while the others took many.
// Without it, nearly all holds would fall on the busiest loop.
func (t *task) weight() int {
	t.rarity, t.lastStep = max(t.rarity-t.rarity/16-1, s.allSteps-t.lastStep), s.allSteps
	return min(1+t.rarity/8, s.oneIn/8)
}

// release readies the goroutine that has been held longest, among those whose time is up.
func release() bool {
	i := slices.IndexFunc(s.held, func(h heldTask) bool { return h.until <= s.now })
	if i >= 0 {
		releaseHeld(i)
	}
	return i >= 0
}

func releaseHeld(i int) {
	deviate("goes on", s.held[i].task)
	s.ready, s.held = append(s.ready, s.held[i].task), slices.Delete(s.held, i, i+1)
}

func (r *run) explains() bool { return r.Direction != nil && !r.Choices.Random && !r.ending }

func deviate(how string, t *task) {
	if s.explains() && t.timer == nil && !busy() {
		s.Direction.Deviated(how, t.describe())
	}
}
