// Package endurance measures how much trouble at one child a tree takes before its root ends. It judges nothing.
package endurance

import (
	"context"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/property"
	"github.com/supsim/supsim/sim"
)

// The most that is tried on a child.
const (
	mostCrashes   = 10_000
	longestOutage = time.Hour
)

// Meter plays one fault at its full size, and reads from the trace how much of it the root took.
type Meter struct {
	Player    impl.Player
	Tree      *faults.Node
	MaxStarts int
	// Each fault is played under so many Schedules, from Seed on, or under fewer if its runs are long.
	Schedules int
	Seed      uint64

	Runs, Events int64 // played so far
}

// Result is what the run showed in which the root fell soonest.
type Result struct {
	Down      bool // the root ended
	Withstood bool // it did not, though the child was restarted for as long as the run went
	NameTaken bool // a restart failed on a name that an orphan still held

	Crashes int           // that hit the child
	Outage  time.Duration // from the first crash to the beginning of the last start that failed
}

// FullForce is the source from which a property draws each of its faults at its full size, one after another.
type FullForce struct{}

// IntN returns the simplest choice.
func (FullForce) IntN(int) int { return 0 }

// Crashes crashes the process at path again whenever the tree is quiet.
func (m *Meter) Crashes(ctx context.Context, path string) (r Result, err error) {
	for count := 10; count <= mostCrashes; count *= 10 {
		r, err = m.weakest(ctx, property.Fault{Path: path, Crashes: count}, func(r Result) int64 { return int64(r.Crashes) })
		if err != nil || r.Down || r.Crashes < count {
			return r, err
		}
	}
	r.Withstood = true
	return r, nil
}

// Outage crashes the process at path, and has its starts fail.
func (m *Meter) Outage(ctx context.Context, path string) (Result, error) {
	return m.weakest(ctx, property.Fault{Path: path, Outage: longestOutage}, func(r Result) int64 { return int64(r.Outage) })
}

func (m *Meter) weakest(ctx context.Context, fault property.Fault, size func(Result) int64) (least Result, err error) {
	plan := property.Property{Survives: m.Tree.ID, Under: []property.Fault{fault}}.Draw(FullForce{}, model.Dialect{}, m.Tree)
	plan.MaxStarts = m.MaxStarts
	const enoughEvents = 50_000
	for i, before := 0, m.Events; i < m.Schedules && m.Events-before < enoughEvents; i++ {
		trace, err := m.Player.Play(ctx, plan, sim.NewMixed(m.Seed+uint64(i)))
		if err != nil {
			return least, err
		}
		m.Runs++
		m.Events += int64(len(trace.Events))
		if r := read(trace, fault); i == 0 || r.Down && (!least.Down || size(r) < size(least)) {
			least = r
		}
	}
	return least, nil
}

func read(trace *model.Trace, fault property.Fault) (r Result) {
	paths := trace.Paths()
	var firstCrash, lastStart time.Duration
	for i := range trace.Events {
		e := &trace.Events[i]
		r.NameTaken = r.NameTaken || e.Kind == model.Started && e.Result == model.StartNameTaken
		switch {
		case e.Kind == model.Called && e.Call.Op == model.Stop:
			return r
		case e.Kind == model.Exited && e.Proc == 1:
			r.Down, r.Withstood = true, false
			return r
		case paths[e.Proc] != fault.Path:
		case e.Kind == model.Faulted:
			if r.Crashes++; r.Crashes == 1 {
				firstCrash = e.At
			}
		case e.Kind == model.Starting:
			lastStart = e.At
		case e.Kind != model.Started || r.Crashes == 0 || fault.Outage == 0:
		case e.Result == model.StartOK:
			r.Withstood, r.Outage = true, fault.Outage
		default:
			r.Outage = min(lastStart-firstCrash, fault.Outage)
		}
	}
	r.Withstood = true // the run was cut off
	return r
}
