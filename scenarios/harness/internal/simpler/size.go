package simpler

import (
	"math"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Children counts the children that a plan specifies, at any depth and in steps too.
func Children(plan faults.Plan) int {
	count := -1
	plan.Walk(func(*faults.Node) { count++ })
	for _, step := range plan.Steps {
		if step.Do == faults.DoReload && step.Spec != nil {
			count-- // it stands for a supervisor that is counted already
		}
	}
	return count
}

// Endless reports whether a plan might restart forever: some start keeps failing, and time passes meanwhile.
func Endless(plan faults.Plan) bool {
	failing, slow := false, false
	plan.Walk(func(n *faults.Node) {
		start, stop := n.StartAt(math.MaxInt), n.StopAt(math.MaxInt)
		failing = failing || start.Result > faults.StartIgnore || start.Exit != "" || n.Name != ""
		slow = slow || start.After > 0 || stop != faults.Stop{} || n.HasBackoff()
	})
	return failing && slow
}

// Compare is negative if a is simpler than b. There is no endless chain of ever simpler plans.
func Compare(a, b faults.Plan) int {
	x, y := sizeOf(a), sizeOf(b)
	return slices.Compare(x[:], y[:])
}

// size measures a plan by the following, of which the first matters most.
type size [6]int64

const (
	parts    = iota // children and steps
	steps           // of two plans with as many parts, that with a static child beats that with a step
	details         // what a reader has to take in: values that are not the default
	numbers         // how far counts and choices are from the plainest
	digits          // of durations
	distance        // of durations
)

func sizeOf(plan faults.Plan) size {
	var s size
	s[parts], s[steps] = int64(Children(plan)+len(plan.Steps)), int64(len(plan.Steps))
	plan.Walk(s.node)
	targets := map[string]bool{}
	for _, step := range plan.Steps {
		if step.Do == faults.DoExit && len(plan.Steps) >= many && !targets[step.Path] {
			targets[step.Path] = true
			s[numbers]++ // many exits of one child let the others go
		}
		s.detail(step.Race, step.From != "", step.Do == faults.DoKill)
		s.duration(step.For)
		if step.Do == faults.DoStop {
			s.detail(step.Reason != model.ReasonShutdown)
		} else {
			s.reason(step.Reason)
		}
	}
	return s
}

func (s *size) node(n *faults.Node) {
	s.detail(n.Restart != model.Permanent, n.Significant, n.Name != "", n.HasBackoff(), n.Shutdown != n.Type.DefaultShutdown())
	if b := n.Backoff; n.HasBackoff() {
		s.detail(b.Jitter != 0, b.RetryFirstStart, b.Forever, b.Factor != plainFactor)
	}
	s[numbers] += int64(n.Restart)
	if n.Shutdown != n.Type.DefaultShutdown() {
		s.duration(time.Duration(n.Shutdown))
	}
	if n.Type == model.Supervisor {
		s.detail(true, n.Strategy != model.OneForOne, n.AutoShutdown != model.Never,
			n.Intensity != model.DefaultIntensity, n.Period != model.DefaultPeriod, n.MaxChildren != 0)
		s[numbers] += int64(n.Intensity + n.MaxChildren)
		if n.Period != model.DefaultPeriod {
			s.duration(n.Period)
		}
	}
	for _, start := range trim(n.OnStart) {
		s.detail(true, start.After > 0, start.Call != faults.CallNobody, start.Result != faults.StartOK, start.Exit != "")
		s[numbers] += int64(start.Call) + int64(start.Result)
		s.duration(start.After)
		s.reason(start.Exit)
	}
	for _, stop := range trim(n.OnShutdown) {
		s.detail(true, stop.After > 0, stop.Call != faults.CallNobody, stop.Hang, stop.Reason != "")
		s[numbers] += int64(stop.Call)
		s.duration(stop.After)
		s.reason(stop.Reason)
	}
}

func (s *size) detail(present ...bool) {
	for _, p := range present {
		if p {
			s[details]++
		}
	}
}

func (s *size) reason(r model.Reason) {
	if r != plainer(r) {
		s[numbers]++
	}
}

func (s *size) duration(d time.Duration) {
	if d > 0 {
		w := weigh(d)
		s[digits] += w.digits
		s[distance] += w.distance
	}
}

// plainFactor is the one that a scenario file need not write.
const plainFactor = 2
