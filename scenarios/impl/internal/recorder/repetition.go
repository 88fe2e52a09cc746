package recorder

import (
	"math"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// A supervisor's state cannot be seen, so a run counts as endless only when it has repeated itself for longer than
// any supervisor of the plan may remember or wait. The margins are for one that goes wrong a little later.
const (
	spareCycles = 16
	timeMargin  = 4
)

// repeatsItself reports whether the run has settled into a cycle that nothing in the plan can end.
// A cycle takes time: restarts within one instant must reach the intensity.
func (r *Recorder) repeatsItself() bool {
	m, instants := r.horizon(), r.unscriptedInstants()
	// This is the prefix function of Knuth, Morris and Pratt: instants[:i+1] ends as it begins, in border[i] instants.
	border := make([]int, len(instants))
	for i := 1; i < len(instants); i++ {
		n := border[i-1]
		for n > 0 && instants[i] != instants[n] {
			n = border[n-1]
		}
		if instants[i] == instants[n] {
			n++
		}
		border[i] = n
		if length := i + 1 - n; (i+1)%length == 0 && m.outlastedBy(instants[:length], (i+1)/length) {
			return true
		}
	}
	return false
}

// horizon bounds how long the past can influence the plan's supervisors and scripts.
type horizon struct {
	longest   time.Duration // of the periods, timeouts and delays
	intensity int           // the highest that the run could reach
	growth    float64       // the most failures that a back-off needs to reach its max
}

func (r *Recorder) horizon() (m horizon) {
	for _, node := range r.nodes {
		m.add(node, r.plan.MaxStarts)
	}
	return m
}

func (m *horizon) add(node *faults.Node, maxStarts int) {
	m.longest = max(m.longest, node.Period, time.Duration(node.Shutdown))
	for _, start := range node.OnStart {
		m.longest = max(m.longest, start.After)
	}
	for _, stop := range node.OnShutdown {
		m.longest = max(m.longest, stop.After)
	}
	if node.Intensity < maxStarts {
		m.intensity = max(m.intensity, node.Intensity)
	}
	if node.HasBackoff() {
		m.addBackoff(&node.Backoff)
	}
	for _, child := range node.Children {
		m.add(child, maxStarts)
	}
}

func (m *horizon) addBackoff(b *model.Backoff) {
	m.longest = max(m.longest, b.Max)
	if b.Factor > 1 {
		m.growth = max(m.growth, math.Log(float64(b.Max)/float64(b.Min))/math.Log(b.Factor))
	}
}

// outlastedBy reports whether so many repeats of a cycle pass the horizon, so that it will repeat forever.
// A delay can grow unseen while its supervisor is busy, so only the repeats after its growth count.
func (m horizon) outlastedBy(cycle []instant, repeats int) bool {
	steady := float64(repeats) - math.Ceil(m.growth)
	if steady < float64(m.intensity+spareCycles) {
		return false
	}
	var lasts time.Duration
	for _, in := range cycle {
		lasts += in.lasts
	}
	return steady*float64(lasts) > timeMargin*float64(m.longest)
}

// instant is what happened at one time. It leaves out the order, which the scheduler varies.
type instant struct {
	events uint64        // the sum of their hashes
	lasts  time.Duration // until the next
}

// unscriptedInstants lists the instants that are over, from the latest back to one that the plan influenced:
// by a step, a wait, an outage, or an entry of a script that is not its last.
func (r *Recorder) unscriptedInstants() (instants []instant) {
	now := r.now()
	for i, next := len(r.Events)-1, now; i >= 0 && r.Events[i].At > r.scriptedUntil; i-- {
		e := &r.Events[i]
		if e.At < next {
			instants, next = append(instants, instant{lasts: next - e.At}), e.At
		}
		var p *Process
		if e.Proc != 0 {
			p = r.processes[e.Proc-1]
		}
		if r.scripted(e, p) {
			return instants[:max(len(instants)-1, 0)]
		}
		if e.At < now {
			instants[len(instants)-1].events += hashOf(e, p)
		}
	}
	return instants
}

// scripted reports whether an event of p, which may be nil, is one that the plan brings about only once.
func (r *Recorder) scripted(e *model.Event, p *Process) bool {
	switch {
	case e.Kind == model.Called || e.Kind == model.Replied:
		return r.calls[e.Seq-1].Step != nil
	case p == nil:
		return true // a quiet point, which a step follows
	}
	return p.attempt+1 < max(len(p.Node.OnStart), len(p.Node.OnShutdown))
}

func hashOf(e *model.Event, p *Process) uint64 {
	what := Place{Key: uint64(e.Kind)<<8 | uint64(e.Result)}
	if p != nil {
		what.Key += p.Place.Key
	}
	return keyOf(&what, string(e.Reason))
}
