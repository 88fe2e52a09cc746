package faults

import (
	"time"

	"github.com/supsim/supsim/model"
)

// move is a few steps that aim at one edge.
type move uint8

const (
	oneFault move = iota
	oneCall
	burst          // several things at one instant
	heldRestart    // things that arrive while a restart is slow
	beforeRetry    // one thing that comes between a failed restart and its retry
	heldStop       // things that arrive while a stop is slow
	fillWindow     // crashes spaced about the period
	cycle          // terminate_child, then what can follow it
	finishAll      // every child ends cleanly
	killAndRevisit // a supervisor is killed, and its successor is asked about its children
	outage
	pause
	duringDelay  // things that arrive during a back-off
	flap         // a child with a back-off fails again and again, after runs of about its max
	sharedOutage // children with back-offs of their own fail together, and cannot start for a while
)

var (
	moves = []move{
		oneFault, oneFault, oneFault, oneCall, oneCall, oneCall, burst, burst, heldRestart, heldRestart, heldRestart,
		beforeRetry, beforeRetry, heldStop, heldStop, fillWindow, fillWindow, cycle, finishAll, killAndRevisit, outage, pause,
	}
	faultMoves = []move{oneFault, oneFault, outage, outage, burst, heldRestart, fillWindow, pause}
)

func (g *Generator) move(table []move) {
	races := g.has(model.HasRaces)
	m := oneOf(g, table)
	if g.child != noSite && g.all[g.child].node.HasBackoff() && !g.givenTree && g.oneIn(2) {
		m = duringDelay + move(g.draw(3))
	}
	switch {
	case m == duringDelay && races:
		g.duringDelay()
	case m == sharedOutage && races && g.has(model.HasStartFailure|model.HasIntensity):
		g.sharedOutage()
	case m == flap:
		g.flap()
	case g.child == noSite || m == oneCall:
		g.call()
	case m == burst && races:
		g.burst()
	case m == heldRestart && races:
		g.heldRestart()
	case m == beforeRetry && races && g.has(model.HasSlowStart|model.HasStartFailure|model.HasIntensity):
		g.beforeRetry()
	case m == heldStop && races:
		g.heldStop()
	case m == fillWindow && g.uses(longWaits|lowIntensity):
		g.fillWindow()
	case m == cycle && g.has(model.HasCall(model.TerminateChild)):
		g.callAbout(DoTerminateChild, g.child)
		g.call()
	case m == finishAll:
		g.finishAll()
	case m == killAndRevisit && g.has(model.HasKill):
		g.killAndRevisit()
	case m == outage && g.has(model.HasOutage|model.HasStartFailure|model.HasIntensity):
		g.outage()
	case m == pause && g.uses(longWaits):
		g.wait(g.aboutPeriod())
	default:
		g.fault(g.child)
	}
	// The last step of a move mostly settles. When it does not, moves overlap.
	if last := len(g.steps) - 1; last >= 0 {
		g.steps[last].Race = races && g.oneIn(8)
	}
	if g.oneIn(3) {
		g.query()
	}
}

func (g *Generator) add(s Step) { g.steps = append(g.steps, s) }

func (g *Generator) wait(d time.Duration) { g.add(Step{Do: DoWait, For: d}) }

// race keeps the steps from the given one on from waiting for quiet.
func (g *Generator) race(from int) {
	for i := from; i < len(g.steps); i++ {
		g.steps[i].Race = true
	}
}

// raceAllButLast is race, but the last of those steps waits. There may be none, as an empty supervisor has no worker to crash.
func (g *Generator) raceAllButLast(from int) {
	for i := from; i < len(g.steps); i++ {
		g.steps[i].Race = i < len(g.steps)-1
	}
}

// fault ends the process at site n, or one below it.
func (g *Generator) fault(n int) {
	if n == noSite {
		return
	}
	supervisor := g.all[n].node.Type == model.Supervisor
	switch {
	case g.has(model.HasKill) && (g.oneIn(8) || supervisor && g.oneIn(3)):
		g.add(Step{Do: DoKill, Path: g.all[n].path})
	case supervisor && g.has(model.HasStopReason) && g.oneIn(3):
		g.stopSupervisor(n)
	default:
		g.exit(n, g.reason())
	}
}

func (g *Generator) exit(n int, reason model.Reason) {
	if n = g.workerUnder(n); n != noSite {
		g.add(Step{Do: DoExit, Path: g.all[n].path, Reason: reason})
	}
}

// crash makes the process at site n end abnormally.
func (g *Generator) crash(n int) {
	if g.all[n].node.Type == model.Supervisor && g.has(model.HasKill) {
		g.add(Step{Do: DoKill, Path: g.all[n].path})
	} else {
		g.exit(n, crashReasons[0])
	}
}

func (g *Generator) stopSupervisor(n int) {
	switch {
	case g.has(model.HasStopReason):
		g.addCall(Step{Do: DoStop, Path: g.all[n].path, Reason: g.reason()})
	case g.all[n].parent != noSite && g.has(model.HasCall(model.TerminateChild)):
		g.callAbout(DoTerminateChild, n)
	default:
		g.add(Step{Do: DoStop, Path: g.all[0].path, Reason: model.ReasonShutdown})
	}
}

func (g *Generator) fillWindow() {
	gap := g.aboutPeriod()
	for n := min(g.all[g.sup].node.Intensity, 3) + g.draw(2); n > 0; n-- {
		g.crash(g.child)
		if g.oneIn(3) {
			g.child = g.sibling()
		}
		if g.oneIn(4) || g.realClock() {
			gap = g.aboutPeriod()
		}
		if !g.oneIn(4) {
			g.wait(gap)
		}
	}
	g.crash(g.child)
}

// aboutPeriod draws a span that ends at, near or well off the end of the period in focus.
func (g *Generator) aboutPeriod() time.Duration {
	period := g.all[g.sup].node.Period
	if g.rests == 0 || period == 0 || g.realClock() && period > time.Second {
		return g.delay()
	}
	g.rests--
	past := period + g.dialect.Grain + 2*g.dialect.Slack + g.scale.nudge
	return oneOf(g, []time.Duration{past, period, past, period / 2, period * 3 / 5, max(period-g.scale.nudge, 0)})
}

func (g *Generator) finishAll() {
	from := len(g.steps)
	for _, child := range g.all[g.sup].children {
		if !g.oneIn(6) {
			g.exit(child, oneOf(g, cleanReasons))
		}
	}
	if g.has(model.HasRaces) && g.oneIn(3) {
		g.race(from)
	}
}

func (g *Generator) killAndRevisit() {
	if w := g.workerUnder(g.child); w != noSite && !g.oneIn(4) {
		n := g.all[w].node
		n.OnShutdown = g.stops.of(Stop{After: g.delayWithin(n.Shutdown), Reason: model.ReasonShutdown})
	}
	g.add(Step{Do: DoKill, Path: g.all[g.sup].path})
	if g.has(model.HasCall(model.TerminateChild)) && (g.isPool(g.sup) || g.oneIn(2)) {
		g.callAbout(DoTerminateChild, g.child)
	}
}

func (g *Generator) outage() {
	span := g.delay()
	if !g.realClock() {
		span = oneOf(g, []time.Duration{span, time.Second, 10 * time.Second, 30 * time.Second})
	}
	g.add(Step{Do: DoOutage, Path: g.all[g.child].path, For: span})
	g.crash(g.child)
}
