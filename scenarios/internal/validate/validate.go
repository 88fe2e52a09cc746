// Package validate finds what keeps a plan from being played or saved.
package validate

import (
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/notation"
	"github.com/supsim/supsim/scenarios/spelling"
)

// Plan returns up to limit reasons why a plan cannot be played or saved.
func Plan(plan faults.Plan, limit int) []*Problem {
	v := validator{limit: limit, places: places{root: plan.Tree}}
	v.plan(plan)
	return v.problems
}

// Problem is what is wrong with a plan, and where: at a key of a node, else of a step, else of the plan.
type Problem struct {
	Node  *faults.Node
	Step  int // from 1
	Key   string
	Cause string
	// OfPaths says that it rests on which paths the plan has.
	OfPaths bool
}

func problemAt(key, format string, args ...any) *Problem {
	return &Problem{Key: key, Cause: fmt.Sprintf(format, args...)}
}

func (f *Problem) Error() string {
	place := ""
	if f.Step > 0 {
		place = fmt.Sprintf("step %d: ", f.Step)
	}
	if f.Node != nil {
		place += "node " + spelling.Quote(f.Node.ID) + ": "
	}
	return place + f.Cause
}

type validator struct {
	limit     int
	problems  []*Problem
	current   int // the step that is being checked, from 1
	nodes     int
	pathBytes int
	waiting   time.Duration
	places    places
}

func (v *validator) done() bool { return len(v.problems) >= v.limit }

// note keeps the problems that are not nil.
func (v *validator) note(n *faults.Node, problems ...*Problem) {
	for _, bad := range problems {
		if bad != nil && !v.done() {
			bad.Step = v.current
			v.problems = append(v.problems, within(n, bad))
		}
	}
}

// stop notes a problem past which nothing can be checked.
func (v *validator) stop(n *faults.Node, bad *Problem) {
	v.note(n, bad)
	v.limit = 0
}

func (v *validator) plan(plan faults.Plan) {
	switch {
	case plan.Tree == nil:
		v.stop(nil, problemAt("tree", "the plan has no tree"))
		return
	case plan.Tree.Type == model.Worker:
		v.stop(plan.Tree, problemAt("type", "the root must be a supervisor"))
	case len(plan.Steps) > notation.MaxSteps:
		v.stop(nil, problemAt("steps", "%s", notation.TooManySteps))
	case plan.Tree.HasBackoff():
		v.note(plan.Tree, problemAt("backoff", "the root is never restarted, so it has no backoff"))
	}
	if !isCount(plan.MaxStarts) {
		v.note(nil, problemAt("max_starts", "max_starts is out of range"))
	}
	v.node(plan.Tree, 1, 0)
	// A step may name what a later one adds, so all are gathered before any path is looked up.
	for i := 0; i < len(plan.Steps) && !v.done(); i++ {
		v.current = i + 1
		v.note(nil, v.step(&plan.Steps[i]))
	}
	for i := 0; i < len(plan.Steps) && !v.done(); i++ {
		v.current = i + 1
		if bad := v.paths(&plan.Steps[i]); bad != nil {
			bad.OfPaths = true
			v.note(nil, bad)
		}
	}
}

func (v *validator) node(n *faults.Node, depth, parentBytes int) {
	v.note(n, checkID(n.ID), checkSpec(n.Spec), checkStarts(n), checkStops(n), Backoff(n.Backoff))
	v.config(n, depth, parentBytes+1+len(n.ID))
}

func within(n *faults.Node, bad *Problem) *Problem {
	if bad != nil && bad.Node == nil {
		bad.Node = n
	}
	return bad
}

func (v *validator) config(n *faults.Node, depth, pathBytes int) {
	v.pathBytes += pathBytes
	switch v.nodes++; {
	case v.nodes > notation.MaxNodes:
		v.stop(n, problemAt("", "%s", notation.TooManyNodes))
	case v.pathBytes > notation.MaxPathBytes:
		v.stop(n, problemAt("", "the paths of the nodes add up to more than the limit of %d MiB; shorten the ids", notation.MaxPathBytes>>20))
	case depth > notation.MaxDepth:
		v.stop(n, problemAt("", "%s", notation.TooDeep))
	case n.Type == model.Worker && len(n.Children) > 0:
		v.stop(n, problemAt("children", "a worker has no children"))
	case n.Type == model.Worker:
	case int(n.Strategy) >= len(notation.StrategyWords), int(n.AutoShutdown) >= len(notation.AutoWords), !isCount(n.Intensity), !isCount(n.MaxChildren):
		v.note(n, problemAt("", "strategy, auto_shutdown, intensity or max_children is out of range"))
	default:
		v.note(n, Duration("period", n.Period))
	}
	for _, child := range n.Children {
		if child == nil {
			v.stop(n, problemAt("children", "a child is nil"))
		}
		if v.done() {
			return
		}
		v.node(child, depth+1, pathBytes)
	}
}
