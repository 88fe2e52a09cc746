package suptest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Property is something that must hold of a tree. It is tried under every kind of fault: exits, kills, outages,
// and starts and stops that fail, drag on or hang. [Property.Under] narrows that.
type Property struct {
	name   string
	faults []Fault
	paths  []string // that it names
	check  func(tree *faults.Node, trace *model.Trace) (event int, err error)
}

// Under returns p as a claim about the given faults alone: each at most once, in any order, together or apart.
func (p Property) Under(faults ...Fault) Property {
	p.faults = slices.Concat(p.faults, faults)
	return p
}

// title is also the property's rule in a saved failure.
func (p Property) title() string {
	if len(p.faults) == 0 {
		return p.name
	}
	words := make([]string, len(p.faults))
	for i, fault := range p.faults {
		words[i] = fault.name
	}
	return p.name + " (under " + strings.Join(words, ", ") + ")"
}

// Survives is the property that the process at path, such as "root", rides out the given faults: it neither ends
// nor fails to start before the final stop, and the tree comes to rest.
func Survives(path string, fault Fault, more ...Fault) Property {
	check := func(_ *faults.Node, trace *model.Trace) (int, error) { return survives(path, trace) }
	return Property{name: path + " survives", paths: []string{path}, check: check}.Under(fault).Under(more...)
}

func survives(path string, trace *model.Trace) (int, error) {
	paths, started := trace.Paths(), false
	for i, e := range trace.Events {
		switch here := paths[e.Proc] == path; {
		case e.Kind == model.Started && here && e.Result == model.StartOK:
			started = true
		case e.Kind == model.Started && here:
			return i, fmt.Errorf("%s did not start", path)
		case e.Kind == model.Exited && here:
			return i, fmt.Errorf("%s ended with %s", path, e.Reason)
		case e.Kind == model.Called && e.Call.Op == model.Stop && started:
			return 0, nil
		case e.Kind == model.Called && e.Call.Op == model.Stop:
			return i, fmt.Errorf("%s never ran", path)
		}
	}
	return len(trace.Events) - 1, errors.New("the tree never came to rest")
}

// AtQuiet is the property that holds is true at every quiet point: whenever no start, stop or call is under way.
func AtQuiet(name string, holds func(State) bool) Property {
	if holds == nil {
		return Property{}
	}
	return Property{name: name, check: func(tree *faults.Node, trace *model.Trace) (int, error) {
		s := newState(tree)
		for i, e := range trace.Events {
			s.apply(e)
			if e.Kind != model.Quiet {
				continue
			}
			if ok := holds(State{s}); s.err != nil {
				return i, s.err
			} else if !ok {
				return i, fmt.Errorf("it is false at a quiet point where %s", s)
			}
		}
		return 0, nil
	}}
}

// OnTrace is a property of whole traces. Check returns nil if it holds, and otherwise what is wrong and the index
// of the event that shows it. It must not keep the trace.
func OnTrace(name string, check func(*model.Trace) (event int, err error)) Property {
	if check == nil {
		return Property{}
	}
	return Property{name: name, check: func(_ *faults.Node, trace *model.Trace) (int, error) { return check(trace) }}
}
