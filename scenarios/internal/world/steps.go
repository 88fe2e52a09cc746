package world

// Steps are drawn one by one, as a run goes. Most moments are a number of the run's own steps after the last one,
// since a round time nearly always finds the goroutines at rest.

import (
	"math/bits"
	"slices"
	"time"

	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim/simgo"
)

// drawnStep is a step that comes at its moment, or after so many steps of the goroutines if that is sooner.
type drawnStep struct {
	inspection.Step
	within int
}

// steps is where a run's steps come from.
type steps interface {
	abortBoot() (drawnStep, bool)
	next() drawnStep
}

func (r *Run) newSteps() steps {
	if r.random == nil {
		return &givenSteps{r.given.Steps}
	}
	return &drawnSteps{Run: r}
}

type givenSteps struct{ rest []inspection.Step }

func (g *givenSteps) abortBoot() (drawnStep, bool) {
	if len(g.rest) == 0 || g.rest[0].Do != inspection.AbortBoot {
		return drawnStep{}, false
	}
	return g.next(), true
}

func (g *givenSteps) next() (step drawnStep) {
	if len(g.rest) == 0 {
		return drawnStep{Step: inspection.Step{Moment: simgo.Moment{At: simgo.Elapsed()}, Do: inspection.Stop}}
	}
	step.Step, g.rest = g.rest[0], g.rest[1:]
	return step
}

type drawnSteps struct {
	*Run
	begun   bool
	enabled []*move
	left    int  // faults and actions
	longest int  // of the gaps, in steps
	reach   int  // how many steps the run may take, to get to a time that is far off
	burst   bool // its faults and actions come close together
	calms   bool // a calm is still to come
}

func (d *drawnSteps) abortBoot() (drawnStep, bool) {
	if d.random.IntN(16) != 0 {
		return drawnStep{}, false
	}
	return drawnStep{inspection.Step{Moment: simgo.Moment{At: simgo.Never}, Do: inspection.AbortBoot}, d.upTo(1024)}, true
}

// begin draws the shape of a run. It leaves some moves out (swarm testing), as one fault can hide another.
func (d *drawnSteps) begin() {
	// A calm lets the goroutines come to rest before the stop, so it is rare unless something is to be asked in it.
	d.begun, d.calms = true, d.random.IntN(4) == 0 || len(d.eventually) > 0 && d.random.IntN(2) == 0
	d.enabled = slices.DeleteFunc(slices.Clone(d.moves), func(*move) bool { return d.random.IntN(4) == 0 })
	d.left, d.longest, d.reach = d.random.IntN(4<<d.rarely(2, 4)+1), 256<<d.rarely(2, 4), 1024<<(2*d.rarely(3, 4))
	if d.burst = d.random.IntN(16) == 0; d.burst {
		d.left = d.upTo(256)
	}
}

// rarely returns a number up to most. It goes on to each next one with a chance of one in so many, which keeps long runs cheap in all.
func (d *drawnSteps) rarely(oneIn, most int) (n int) {
	for n < most && d.random.IntN(oneIn) == 0 {
		n++
	}
	return n
}

// upTo returns a number from 1 to most, with each order of magnitude about as likely as another.
func (d *drawnSteps) upTo(most int) int {
	return 1 + d.random.IntN(max(most>>d.random.IntN(bits.Len(uint(most))), 1))
}

func (d *drawnSteps) next() drawnStep {
	if !d.begun {
		d.begin()
	}
	step := d.moment()
	d.enabled = slices.DeleteFunc(d.enabled, func(m *move) bool { return m.fault.Boot || m.fault.Path != "" && m.N >= m.limit() })
	switch {
	case d.left > 0 && len(d.enabled) > 0:
		d.left--
		d.drawMove(&step.Step, d.enabled[d.random.IntN(len(d.enabled))])
	case d.calms:
		step.Do, d.calms = inspection.Calm, false
	default:
		step.Do = inspection.Stop
	}
	return step
}

func (d *drawnSteps) drawMove(step *inspection.Step, m *move) {
	switch step.Do, step.Name = m.verb, m.name; {
	case m.on:
		step.Do = inspection.SwitchOff
	case m.verb == inspection.Crash:
		step.Instance = d.random.IntN(max(len(d.processesAt(m.name)), 1))
	case m.verb == inspection.Outage:
		step.For = m.fault.Outage >> max(d.random.IntN(24)-12, 0)
	}
}

func (d *drawnSteps) moment() drawnStep {
	now, step := simgo.Elapsed(), drawnStep{within: max(d.reach-simgo.Steps(), d.longest)}
	kind := d.random.IntN(8)
	if d.burst && d.left > 0 {
		kind %= 2
	}
	switch step.At = simgo.Never; kind {
	case 0: // as soon as the goroutines are at rest
		step.At = now
	case 1: // while the last action or fault is still being dealt with
		step.within = d.upTo(16)
	case 2: // between two timers, up to about a minute from now
		step.At = now + time.Duration(d.upTo(1<<16))*time.Millisecond
	case 3, 4: // just after a timer has fired. The later of two is likelier to be a rare one.
		if at := max(simgo.Deadline(d.random.IntN), simgo.Deadline(d.random.IntN)); at != simgo.Never {
			step.Moment = simgo.Moment{At: at, Step: d.upTo(128)}
		} else {
			step.within = d.upTo(d.longest)
		}
	case 5:
		step.within = 1 + d.random.IntN(d.longest)
	default:
		step.within = d.upTo(d.longest)
	}
	return step
}
