package faults

import (
	"time"

	"github.com/supsim/supsim/model"
)

func (g *Generator) backoff() model.Backoff {
	b := model.Backoff{Min: g.delay(), Factor: oneOf(g, []float64{2, 2, 1, 1.5, 10}), Jitter: oneOf(g, []float64{0, 0, 0.5, 0.1, 1})}
	b.Max = b.Min * oneOf(g, []time.Duration{3, 1, 4, 10})
	if g.has(model.HasRestartDelay) {
		k := g.draw(3 * 4) // one in three, and independently one in four
		b.RetryFirstStart, b.Forever = k/4 == 2, k%4 == 3 && g.has(model.HasBackoffForever)
	}
	return b
}

// duringDelay fails the child in focus, and has other things happen before its delay is over, or just as it is.
func (g *Generator) duringDelay() {
	from, child, b := len(g.steps), g.child, g.all[g.child].node.Backoff
	g.crash(child)
	for n := 1 + g.draw(3); n > 0; n-- {
		if !g.oneIn(3) {
			g.wait(oneOf(g, []time.Duration{b.Min / 2, b.Min / 4, b.Min}))
		}
		switch g.draw(4) {
		case 0:
			g.call()
		case 1:
			if g.has(model.HasCall(model.TerminateChild)) {
				g.callAbout(DoTerminateChild, child)
			}
		default:
			g.crash(g.sibling())
		}
	}
	g.race(from)
}

// flap fails the child in focus several times, after runs that are short, or about long enough to reset its delay.
func (g *Generator) flap() {
	longest := g.all[g.child].node.Backoff.Max
	for n := 1 + g.draw(4); n > 0; n-- {
		g.crash(g.child)
		if g.oneIn(3) {
			g.wait(longest + oneOf(g, []time.Duration{g.scale.nudge, 0, longest}))
		}
	}
	g.crash(g.child)
}

func (g *Generator) sharedOutage() {
	from := len(g.steps)
	for _, child := range []int{g.child, g.sibling(), g.sibling()} {
		n := g.all[child].node
		if !n.HasBackoff() {
			n.Backoff = g.backoff()
		}
		script := g.starts.take(3 + g.draw(6))
		for i := range script {
			script[i] = Start{Result: StartError}
		}
		script[0], script[len(script)-1], n.OnStart = n.StartAt(0), Start{}, script
		g.crash(child)
	}
	g.race(from)
}
