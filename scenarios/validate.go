package scenarios

import (
	"fmt"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/spelling"
)

// Validate reports why a plan cannot be played or saved: a path that can name no process, a step or script that
// does not suit its process, a value out of range, or a size past the limits.
//
// A tree that the spec forbids, such as one with duplicate ids, is valid here: it must refuse to start.
// Fields that have no meaning, such as a worker's flags or the id in a reload's spec, are neither checked nor saved.
func Validate(plan faults.Plan) error {
	if bad := validate(plan); bad != nil {
		return bad
	}
	return nil
}

// fault is what is wrong with a plan, and where: at a key of a node, else of a step, else of the plan.
type fault struct {
	node  *faults.Node
	step  int // from 1
	key   string
	cause string
}

func faultAt(key, format string, args ...any) *fault {
	return &fault{key: key, cause: fmt.Sprintf(format, args...)}
}

func (f *fault) Error() string {
	place := ""
	if f.step > 0 {
		place = fmt.Sprintf("step %d: ", f.step)
	}
	if f.node != nil {
		place += "node " + spelling.Quote(f.node.ID) + ": "
	}
	return place + f.cause
}

var (
	tooManySteps = fmt.Sprintf("the scenario has more than the limit of %d steps", maxSteps)
	tooManyNodes = fmt.Sprintf("the scenario has more than the limit of %d nodes", maxNodes)
	tooDeep      = fmt.Sprintf("the tree is deeper than the limit of %d levels", maxDepth)
)

type validator struct {
	nodes   int
	waiting time.Duration
	places  places
}

func validate(plan faults.Plan) *fault {
	switch {
	case plan.Tree == nil:
		return faultAt("tree", "the plan has no tree")
	case plan.Tree.Type == model.Worker:
		return &fault{node: plan.Tree, key: "type", cause: "the root must be a supervisor"}
	case plan.Tree.Backoff != nil:
		return &fault{node: plan.Tree, key: "backoff", cause: "the root is never restarted, so it has no backoff"}
	case len(plan.Steps) > maxSteps:
		return faultAt("steps", "%s", tooManySteps)
	case !isCount(plan.MaxStarts):
		return faultAt("max_starts", "max_starts is out of range")
	}
	v := validator{places: places{root: plan.Tree}}
	if bad := v.node(plan.Tree, 1); bad != nil {
		return bad
	}
	// A step may name what a later one adds, so all are gathered before any path is looked up.
	for _, check := range [...]func(*validator, *faults.Step) *fault{(*validator).step, (*validator).paths} {
		for i := range plan.Steps {
			if bad := check(&v, &plan.Steps[i]); bad != nil {
				bad.step = i + 1
				return bad
			}
		}
	}
	return nil
}

func (v *validator) node(n *faults.Node, depth int) *fault {
	bad := firstFault(checkSpec(n.Spec), checkScripts(n))
	if bad == nil {
		bad = v.config(n, depth)
	}
	return within(n, bad)
}

func within(n *faults.Node, bad *fault) *fault {
	if bad != nil && bad.node == nil {
		bad.node = n
	}
	return bad
}

func (v *validator) config(n *faults.Node, depth int) *fault {
	switch v.nodes++; {
	case v.nodes > maxNodes:
		return faultAt("", "%s", tooManyNodes)
	case depth > maxDepth:
		return faultAt("", "%s", tooDeep)
	case n.Type == model.Worker && len(n.Children) > 0:
		return faultAt("children", "a worker has no children")
	case n.Type == model.Worker:
		return nil
	case int(n.Strategy) >= len(strategyWords), int(n.AutoShutdown) >= len(autoWords), !isCount(n.Intensity), !isCount(n.MaxChildren):
		return faultAt("", "strategy, auto_shutdown, intensity or max_children is out of range")
	}
	bad := checkDuration("period", n.Period)
	for _, child := range n.Children {
		if child == nil {
			return faultAt("children", "a child is nil")
		}
		if bad == nil {
			bad = v.node(child, depth+1)
		}
	}
	return bad
}

func checkSpec(s model.Spec) *fault {
	switch {
	case int(s.Type) >= len(typeWords), int(s.Restart) >= len(restartWords):
		return faultAt("", "type or restart is out of range")
	case s.Type == model.Worker && s.Name != "":
		return faultAt("name", "only a supervisor registers a name; a worker is known by its id")
	case s.Shutdown == model.BrutalKill, s.Shutdown == model.Infinity:
		s.Shutdown = 0
	}
	return firstFault(checkID(s.ID), checkText("name", s.Name), checkDuration("shutdown", time.Duration(s.Shutdown)))
}

func checkScripts(n *faults.Node) (bad *fault) {
	worker := n.Type == model.Worker
	for _, s := range n.OnStart {
		switch {
		case s.Result > faults.StartHang, s.Call > faults.CallRoot:
			return faultAt("on_start", "result or call is out of range in on_start")
		case !worker && (s.Call != faults.CallNobody || s.Exit != ""):
			return faultAt("on_start", "a supervisor's on_start stands for its init, which takes no call and no exit")
		case s.Exit != "" && s.Result != faults.StartOK:
			return faultAt("on_start", "exit follows a start that is ok, but this result is %s; remove one", startWords[s.Result])
		}
		bad = firstFault(bad, checkDuration("on_start", s.After), checkReason("on_start", s.Exit))
	}
	for _, s := range n.OnShutdown {
		switch {
		case s.Call > faults.CallRoot:
			return faultAt("on_shutdown", "call is out of range in on_shutdown")
		case !worker && s != faults.Stop{}:
			return faultAt("on_shutdown", "a supervisor has no on_shutdown; give the script to one of its workers")
		case s.Hang && (s.After != 0 || s.Reason != ""):
			return faultAt("on_shutdown", "an entry that hangs never ends, so it takes no after and no reason")
		}
		bad = firstFault(bad, checkDuration("on_shutdown", s.After), checkReason("on_shutdown", s.Reason))
	}
	return firstFault(bad, checkBackoff(n.Backoff))
}

func checkBackoff(b *faults.Backoff) *fault {
	const maxFactor = 1000
	switch {
	case b == nil:
		return nil
	case b.Min <= 0:
		return faultAt("backoff", "the backoff's min must be longer than 0; for no delay, leave backoff out")
	case b.Max < b.Min:
		return faultAt("backoff", "the backoff's max, %v, is less than its min, %v", b.Max, b.Min)
	case math.IsNaN(b.Factor) || b.Factor < 1 || b.Factor > maxFactor:
		return faultAt("backoff", "the backoff's factor must be from 1 to %d, but is %v", maxFactor, b.Factor)
	case math.IsNaN(b.Jitter) || b.Jitter < 0 || b.Jitter > 1:
		return faultAt("backoff", "the backoff's jitter must be from 0 to 1, but is %v", b.Jitter)
	}
	return checkDuration("backoff", b.Max)
}

func checkID(id string) *fault {
	switch {
	case id == "":
		return faultAt("id", "id is empty")
	case strings.Contains(id, "/"):
		return faultAt("id", "the id %s has a slash, which separates the ids of a path; use another character", spelling.Quote(id))
	}
	return checkText("id", id)
}

func checkReason(key string, reason model.Reason) *fault {
	if reason == "" {
		return nil
	}
	if normal := normalReason(string(reason)); normal != reason {
		return faultAt(key, "the reason %s is ambiguous; write %s", spelling.Quote(string(reason)), spelling.Quote(string(normal)))
	}
	return checkText(key, string(reason))
}

func checkText(key, text string) *fault {
	switch {
	case len(text) > maxTextBytes:
		return faultAt(key, "%s in %s is longer than the limit of %d bytes", spelling.Quote(text), key, maxTextBytes)
	case !utf8.ValidString(text):
		return faultAt(key, "%s in %s is not UTF-8", spelling.Quote(text), key)
	}
	return nil
}

func checkDuration(key string, d time.Duration) *fault {
	switch {
	case d < 0:
		return faultAt(key, "%s has the negative duration %v", key, d)
	case d > maxDuration:
		return faultAt(key, "%s has a duration past the limit of %d years", key, maxDuration/year)
	}
	return nil
}

func isCount(n int) bool { return n >= 0 && n <= math.MaxInt32 }

func firstFault(candidates ...*fault) *fault {
	for _, bad := range candidates {
		if bad != nil {
			return bad
		}
	}
	return nil
}
