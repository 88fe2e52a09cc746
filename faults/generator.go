package faults

import (
	"time"

	"github.com/supsim/supsim/model"
)

// Generator draws plans. It reuses its memory, so a plan is valid only until the next is drawn: Clone it to keep it.
// It is not safe for concurrent use.
type Generator struct {
	dialect     model.Dialect
	usualScale  *scale
	longScale   scale
	numberedIDs []string

	src       Source
	scale     *scale
	stretched dimensions
	width     int            // of the supervisor that a stretched plan is about
	on        model.Features // the features that this plan may use
	kinds     kinds          // the kinds of fault that this plan may use
	// givenTree says that the specs are the user's, so no step may add others.
	givenTree bool
	// keepsStrategy stops a reload from changing a wide supervisor's strategy, as each later fault could then restart it all.
	keepsStrategy bool
	budget        int // how many more nodes the tree may have
	rests         int // how many more waits may span a period

	arena
	sites
	steps []Step
}

// kinds are the switches of swarm testing that are no feature of an implementation.
type kinds uint16

const (
	slowStops kinds = 1 << iota
	hangs
	cleanExits
	earlyExits
	badFirstStarts
	longWaits
	lowIntensity
	allKinds kinds = 1<<iota - 1
)

// scale holds the durations to draw from. They are few, so that things often fall on the same instant.
type scale struct {
	delays    []time.Duration
	periods   []time.Duration
	nudge     time.Duration // enough to order two arrivals
	rests     int
	maxStarts int
}

const ms = time.Millisecond

var (
	virtualScale = scale{
		delays:  []time.Duration{100 * ms, 200 * ms, 300 * ms, 500 * ms},
		periods: []time.Duration{model.DefaultPeriod, time.Second, time.Minute, 300 * ms},
		nudge:   10 * ms, rests: 20, maxStarts: 60,
	}
	// Some delays are well above a usual slack, so that what is done one by one can be told from what is done at once.
	realScale = scale{
		delays:  []time.Duration{50 * ms, 20 * ms, 150 * ms, 400 * ms},
		periods: []time.Duration{model.DefaultPeriod, time.Second, time.Minute, time.Second},
		nudge:   5 * ms, rests: 2, maxStarts: 40,
	}
)

// NewGenerator returns a generator of plans that need no more than d offers. With a Slack, they suit a real clock.
func NewGenerator(d model.Dialect) *Generator {
	if d.Features = d.Usable(); d.Slack > 0 {
		return &Generator{dialect: d, usualScale: &realScale}
	}
	return &Generator{dialect: d, usualScale: &virtualScale}
}

// Plan draws a tree, its scripts and steps.
func (g *Generator) Plan(src Source) Plan {
	g.begin(src, g.dialect.Features)
	g.givenTree, g.budget = false, 3+g.draw(9)
	var plan Plan
	if g.stretched = g.drawDimensions(); g.stretched != 0 {
		plan = g.stretchedPlan()
	} else {
		root := g.supervisor("root", 0)
		g.addSite(root, root.ID, noSite)
		plan = g.finish(root, moves, g.scale.maxStarts)
	}
	if limits := g.dialect.Profile.Limits; limits != 0 {
		keepWithin(limits, &plan)
	}
	return plan
}

// PlanFor draws scripts for a copy of tree, and steps that are faults, outages and waits.
// The first start of each child succeeds, and pools are given a few children.
func (g *Generator) PlanFor(src Source, tree *Node) Plan {
	g.begin(src, g.dialect.Features&^(model.HasIgnore|model.HasChildCalls|model.HasSpecCheck|model.HasStopReason|calls))
	g.givenTree, g.kinds = true, g.kinds&^(badFirstStarts|earlyExits)
	root, nodes := tree.Clone(), 0
	root.Walk(func(n *Node) {
		if nodes++; n.Type == model.Worker {
			n.OnStart, n.OnShutdown = g.startScript(true), g.stopScript(n)
		}
	})
	g.addSite(root, root.ID, noSite)
	return g.finish(root, faultMoves, 1000+10*nodes)
}

var calls = model.HasCall(model.TerminateChild, model.RestartChild, model.DeleteChild, model.GetChildSpec,
	model.WhichChild, model.WhichChildren, model.CountChildren, model.Reload)

func (g *Generator) begin(src Source, offered model.Features) {
	g.scale, g.stretched, g.keepsStrategy = g.usualScale, 0, false
	g.src, g.steps, g.rests = src, g.steps[:0], g.scale.rests
	g.arena.reset()
	g.sites.reset()
	// Each plan does without a random subset of what it could use. With everything on, trees die young.
	rare := model.HasSpecCheck | model.HasBackoff | model.HasOutage | model.HasNames | model.HasCall(model.Reload) |
		model.HasChildCalls | model.HasStopReason | model.HasKill | model.HasIgnore
	always := model.HasRestartDelay | model.HasBackoffForever | model.HasCall(model.StartChild) | model.HasIntensity | model.HasShutdownTimeout
	half, another := model.Features(g.bits()), model.Features(g.bits())
	g.on = offered & (half | another&^rare | always)
	g.kinds = kinds(g.draw(int(allKinds) + 1))
}

func (g *Generator) finish(root *Node, table []move, maxStarts int) Plan {
	g.fillPools(0)
	for n := 1 + g.draw(8); n > 0; n-- {
		g.refocus()
		g.move(table)
	}
	return Plan{Tree: root, Steps: g.steps, MaxStarts: maxStarts}
}

func (g *Generator) draw(n int) int { return g.src.IntN(n) }

// oneIn is true once in n times, and false for the simplest choice.
func (g *Generator) oneIn(n int) bool { return g.draw(n) == n-1 }

// bits draws 40 bits, in two halves so that an int of 32 bits can hold each.
func (g *Generator) bits() uint64 { return uint64(g.draw(1<<20))<<20 | uint64(g.draw(1<<20)) }

func (g *Generator) has(f model.Features) bool { return g.on.Has(f) }

func (g *Generator) uses(k kinds) bool { return g.kinds&k != 0 }

func (g *Generator) realClock() bool { return g.dialect.Slack > 0 }

func (g *Generator) delay() time.Duration { return oneOf(g, g.scale.delays) }

func oneOf[T any](g *Generator, choices []T) T { return choices[g.draw(len(choices))] }
