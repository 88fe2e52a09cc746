package faults

import (
	"strings"
	"time"

	"github.com/supsim/supsim/model"
)

var (
	noAutoShutdown    = model.ProfileOf("no-auto-shutdown").Limits
	tuplesOnly        = model.ProfileOf("tuples-only").Limits
	noZeroIntensity   = model.ProfileOf("no-zero-intensity").Limits
	noEmptySupervisor = model.ProfileOf("no-empty-supervisor").Limits
	oneRestartType    = model.ProfileOf("one-restart-type").Limits
	noSubtreeTimeout  = model.ProfileOf("no-subtree-timeout").Limits
	noLongPeriod      = model.ProfileOf("no-long-period").Limits
	noLongShutdown    = model.ProfileOf("no-long-shutdown").Limits
)

// longestShutdown is the most that the limit no-long-shutdown allows.
const longestShutdown = model.Shutdown((1<<32 - 1) * time.Millisecond)

// longestPeriod is the most that the limit no-long-period allows.
const longestPeriod = (1<<16 - 1) * time.Second

// Exceeds returns the limits that would rule the plan out.
func (p Plan) Exceeds() model.Limits { return p.needs(0).limits }

// limitsOf notes the limits that a supervisor's flags and specs go beyond.
func (n *needs) limitsOf(sup *Node) {
	n.exceed(sup.Intensity == 0, noZeroIntensity)
	n.exceed(sup.Period > longestPeriod, noLongPeriod)
	n.exceed(len(sup.Children) == 0, noEmptySupervisor)
	for _, child := range sup.Children {
		n.exceed(child.Restart != sup.Children[0].Restart, oneRestartType)
	}
}

// limitsOfAdded does so for a child that a step gives to the supervisor at a path.
func (n *needs) limitsOfAdded(p Plan, path string, child *Node) {
	n.exceed(!n.limits.Has(oneRestartType) && p.someAt(path, func(sup *Node) bool {
		return len(sup.Children) > 0 && sup.Children[0].Restart != child.Restart
	}), oneRestartType)
}

func (n *needs) exceed(cond bool, l model.Limits) {
	if cond {
		n.limits |= l
	}
}

// limiter changes a generated plan just enough to keep it within limits.
type limiter struct {
	limits  model.Limits
	restart map[int]model.Restart // the one type of each level of the tree
}

func keepWithin(limits model.Limits, plan *Plan) {
	l := limiter{limits, map[int]model.Restart{}}
	l.supervisor(plan.Tree, 0)
	for i := range plan.Steps {
		switch s, depth := &plan.Steps[i], strings.Count(plan.Steps[i].Path, "/"); {
		case s.Spec == nil:
		case s.Do == DoStartChild:
			l.child(s.Spec, depth+1)
		case len(s.Spec.Children) == 0 && limits.Has(noEmptySupervisor):
			s.Spec, s.Result = nil, StartIgnore
		default:
			l.supervisor(s.Spec, depth)
		}
	}
}

func (l limiter) supervisor(n *Node, depth int) {
	if l.limits.Has(noZeroIntensity) {
		n.Intensity = max(n.Intensity, 1)
	}
	if l.limits.Has(noLongPeriod) {
		n.Period = min(n.Period, longestPeriod)
	}
	for _, child := range n.Children {
		l.child(child, depth+1)
	}
}

func (l limiter) child(n *Node, depth int) {
	if restart, known := l.restart[depth]; !known {
		l.restart[depth] = n.Restart
	} else if l.limits.Has(oneRestartType) && n.Restart != restart {
		n.Restart, n.Significant = restart, n.Significant && restart != model.Permanent
	}
	if l.limits.Has(noLongShutdown) {
		n.Shutdown = min(n.Shutdown, longestShutdown)
	}
	if n.Type == model.Supervisor {
		if l.limits.Has(noSubtreeTimeout) {
			n.Shutdown = model.Infinity
		}
		l.supervisor(n, depth)
	}
}
