package suptest

import (
	"fmt"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/property"
)

// Property is something that must hold of a tree. It is tried under every kind of fault: exits, kills, outages,
// and starts and stops that fail, drag on or hang. [Property.Under] narrows that.
type Property struct {
	claim property.Property
	err   error
}

// Under returns p as a claim about the given faults alone: each at most once, in any order, together or apart.
func (p Property) Under(faults ...Fault) Property {
	for _, f := range faults {
		p.claim.Under = append(slices.Clip(p.claim.Under), f.fault)
		if f.noTime {
			p.err = fmt.Errorf(`"an outage of %s for 0s" is no fault: it needs a positive time`, f.fault.Path)
		}
	}
	return p
}

// Survives is the property that the process at path, such as "root", rides out the given faults: it neither ends
// nor fails to start before the final stop, and the tree comes to rest.
func Survives(path string, fault Fault, more ...Fault) Property {
	return Property{claim: property.Property{Survives: path}}.Under(fault).Under(more...)
}

// RunsOnlyWhile is the property that the process at path is stopped before the one at needed is started again,
// and does not run without it at a quiet point.
func RunsOnlyWhile(path, needed string) Property {
	return Property{claim: property.Property{Runs: path, OnlyWhile: needed}}
}

// StopsWithin is the property that a stop of the root ends within d, though every worker hangs. It is claimed of
// a tree at rest. With [Property.Under], the stop may also come while those faults are being dealt with.
func StopsWithin(d time.Duration) Property { return Property{claim: property.Property{StopsWithin: d}} }

// AtQuiet is the property that holds is true at every quiet point: whenever no start, stop or call is under way.
func AtQuiet(name string, holds func(State) bool) Property {
	if holds == nil {
		return Property{}
	}
	return Property{claim: property.AtQuiet(name, func(s *property.State) bool { return holds(State{s}) })}
}

// OnTrace is a property of whole traces. Check returns nil if it holds, and otherwise what is wrong and the index
// of the event that shows it. It must not keep the trace.
func OnTrace(name string, check func(*model.Trace) (event int, err error)) Property {
	if check == nil {
		return Property{}
	}
	return Property{claim: property.Property{Name: name, Check: func(_ *faults.Node, trace *model.Trace) (int, error) { return check(trace) }}}
}
