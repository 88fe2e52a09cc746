package scenarios

import (
	"fmt"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Validate reports why a plan cannot be played or saved: a path that can name no process, a step or script that
// does not suit its process, a value out of range, or a size past the limits.
//
// A tree that the spec forbids, such as one with duplicate ids, is valid here: it must refuse to start.
// Fields that have no meaning, such as a worker's flags or the id in a reload's spec, are neither checked nor saved.
func Validate(plan faults.Plan) error {
	if problems := problemsOf(plan, 1); len(problems) > 0 {
		return problems[0]
	}
	return nil
}

// problemsOf returns up to limit reasons why a plan cannot be played or saved.
func problemsOf(plan faults.Plan, limit int) []*problem {
	v := validator{limit: limit, places: newPlaces(plan.Tree)}
	v.plan(plan)
	return v.problems
}

// problem is what is wrong with a plan, and where: at a key of a node, else of a step, else of the plan.
type problem struct {
	Node  *faults.Node
	Step  int // from 1
	Key   string
	Cause string
	// OfPaths marks a problem that was found by looking up a path.
	OfPaths bool
}

func problemAt(key, format string, args ...any) *problem {
	return &problem{Key: key, Cause: fmt.Sprintf(format, args...)}
}

func (f *problem) Error() string {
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
	problems  []*problem
	current   int // the step that is being checked, from 1
	nodes     int
	pathBytes int
	waiting   time.Duration
	places    places
}

func (v *validator) done() bool { return len(v.problems) >= v.limit }

// note records the problems that are not nil.
func (v *validator) note(n *faults.Node, problems ...*problem) {
	for _, bad := range problems {
		if bad != nil && !v.done() {
			bad.Step = v.current
			v.problems = append(v.problems, within(n, bad))
		}
	}
}

// stop notes a problem past which nothing can be checked.
func (v *validator) stop(n *faults.Node, bad *problem) {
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
	case len(plan.Steps) > maxSteps:
		v.stop(nil, problemAt("steps", "%s", tooManySteps))
	case plan.Tree.HasBackoff():
		v.note(plan.Tree, problemAt("backoff", "the root is never restarted, so it has no backoff"))
	}
	if plan.Defaults != "" && !slices.Contains(defaultsWords, plan.Defaults) {
		v.note(nil, problemAt("defaults", "defaults cannot be %s; use %s", spelling.Quote(plan.Defaults), spelling.Choice(defaultsWords)))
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
	v.dependencies(plan)
}

func (v *validator) node(n *faults.Node, depth, parentBytes int) {
	v.note(n, checkID(n.ID), checkSpec(n.Spec), checkStarts(n), checkStops(n), checkBackoff(n.Backoff))
	v.config(n, depth, parentBytes+1+len(n.ID))
}

func within(n *faults.Node, bad *problem) *problem {
	if bad != nil && bad.Node == nil {
		bad.Node = n
	}
	return bad
}

func (v *validator) config(n *faults.Node, depth, pathBytes int) {
	v.pathBytes += pathBytes
	switch v.nodes++; {
	case v.nodes > maxNodes:
		v.stop(n, problemAt("", "%s", tooManyNodes))
	case v.pathBytes > maxPathBytes:
		v.stop(n, problemAt("", "the paths of the nodes add up to more than the limit of %d MiB; shorten the ids", maxPathBytes>>20))
	case depth > maxDepth:
		v.stop(n, problemAt("", "%s", tooDeep))
	case n.Type == model.Worker && len(n.Children) > 0:
		v.stop(n, problemAt("children", "a worker has no children"))
	case n.Type == model.Worker:
	case int(n.Strategy) >= len(strategyWords), int(n.AutoShutdown) >= len(autoWords), !isCount(n.Intensity), !isCount(n.MaxChildren):
		v.note(n, problemAt("", "strategy, auto_shutdown, intensity or max_children is out of range"))
	default:
		v.note(n, checkDuration("period", n.Period))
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
