package faults

import (
	"time"

	"github.com/supsim/supsim/model"
)

var (
	crashReasons = []model.Reason{"boom", "boom", "timeout", model.ReasonKilled}
	cleanReasons = []model.Reason{model.ReasonNormal, model.ReasonShutdown, "shutdown:done"}
)

func (g *Generator) reason() model.Reason {
	if g.uses(cleanExits) && g.oneIn(2) || g.oneIn(10) {
		return oneOf(g, cleanReasons)
	}
	return oneOf(g, crashReasons)
}

// startScript mostly lets the first start succeed, so that there is a tree to disturb, and the last, so that it recovers.
func (g *Generator) startScript(worker bool) []Start {
	if !g.oneIn(3) {
		if g.has(model.HasIgnore) && g.oneIn(8) {
			return g.starts.of(Start{Result: StartIgnore}, Start{}) // the one first start that harms no tree
		}
		return nil
	}
	script := g.starts.take(2 + g.draw(3))
	for i := range script {
		first, last := i == 0, i == len(script)-1
		if first && (!g.uses(badFirstStarts) || !g.oneIn(4)) || last && !g.oneIn(5) {
			script[i] = Start{}
		} else {
			script[i] = g.start(worker)
		}
	}
	return script
}

func (g *Generator) start(worker bool) (s Start) {
	if g.has(model.HasSlowStart) && g.oneIn(2) {
		s.After = g.delay()
	}
	s.Result = g.startResult()
	switch {
	case s.Result != StartOK:
	case g.uses(hangs) && g.has(model.HasSlowStart) && !g.givenTree && g.oneIn(20):
		s.Result = StartHang
	case !worker:
	case g.uses(earlyExits) && g.has(model.HasRaces|model.HasIntensity) && g.oneIn(2):
		s.Exit = g.reason()
	case g.has(model.HasChildCalls|model.HasCall(model.CountChildren)) && g.oneIn(12):
		s.Call = g.callee()
	}
	return s
}

func (g *Generator) startResult() StartResult {
	switch k := g.draw(8); {
	case k >= 6 && g.has(model.HasIgnore):
		return StartIgnore
	case k < 3 || k >= 6 || !g.has(model.HasStartFailure|model.HasIntensity):
		return StartOK
	case k == 5:
		return StartCrash
	}
	return StartError
}

func (g *Generator) callee() Callee { return CallParent + Callee(g.draw(2)) }

func (g *Generator) stopScript(n *Node) []Stop {
	if !g.uses(slowStops|hangs) || !g.oneIn(3) {
		return nil
	}
	script := g.stops.take(1 + g.draw(2))
	for i := range script {
		script[i] = g.stop(n.Shutdown)
	}
	return script
}

func (g *Generator) stop(policy model.Shutdown) (s Stop) {
	// Overrunning a long shutdown time is expensive on a real clock, and under infinity it ends the run.
	mayOverrun := g.has(model.HasShutdownTimeout) && (!g.realClock() || policy < model.Shutdown(time.Second))
	if policy == model.Infinity {
		mayOverrun = g.has(model.HasInfinity) && g.oneIn(6)
	}
	if mayOverrun && g.has(model.HasChildCalls|model.HasCall(model.CountChildren)) && g.oneIn(3) {
		s.Call = g.callee()
	}
	switch k := g.draw(6); {
	case k >= 4 && mayOverrun && g.uses(hangs):
		s.Hang = true
	case k == 3 && mayOverrun && policy > 0:
		s.After, s.Reason = time.Duration(policy), model.ReasonShutdown
	case k == 2:
		s.After, s.Reason = g.delayWithin(policy)*time.Duration(g.draw(2)), g.reason()
	case k > 0 || s.Call == CallNobody:
		s.After, s.Reason = g.delayWithin(policy), model.ReasonShutdown
	}
	return s
}

// delayWithin draws a delay that overruns a shutdown time only if the implementation would kill for that.
func (g *Generator) delayWithin(policy model.Shutdown) time.Duration {
	if d := g.delay(); g.has(model.HasShutdownTimeout) || policy < 0 || d < time.Duration(policy) {
		return d
	}
	return 0
}
