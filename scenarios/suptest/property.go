package suptest

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// Property is something that must hold of a tree. It is tried under every kind of fault: exits, kills, outages,
// and starts and stops that fail, drag on or hang. Its method Under(faults...) narrows that to the given faults:
// each at most once, in any order, together or apart.
type Property = property.Property

// Fault is trouble of a bounded size, which a [Property] is claimed under.
// Below a pool, its path may have any id: that instance is started first. The id * stands for all of them.
//
// Its method Size(n) sets how many those are; by default the pool's MaxChildren, or else 10.
// StartTakes(d) has every start at the path take d, as when it waits for a connection.
// AtBoot() has an outage begin before the root starts.
type Fault = property.Fault

// State is a tree at a quiet point. It is valid only during the call that is given it.
//
// Its method Running(path) reports whether a process runs at a path such as "root/db", and Active(path) returns
// how many children of a supervisor do. A path that can name no process of the tree fails the test.
type State = *property.State

// Outage crashes the process at path, and has every attempt to run it fail, for up to d.
func Outage(path string, d time.Duration) Fault { return Fault{Path: path, Outage: d} }

// Crashes crashes the process at path up to so many times, at any moments. A supervisor is killed.
func Crashes(path string, times int) Fault { return Fault{Path: path, Crashes: times} }

// Survives is the property that the process at path, such as "root", rides out the given faults: it neither ends
// nor fails to start before the final stop, and the tree comes to rest.
func Survives(path string, fault Fault, more ...Fault) Property {
	return Property{Survives: path}.Under(fault).Under(more...)
}

// Recovers is the property that the process at path runs again, at most d after the given faults have ended.
func Recovers(path string, d time.Duration, fault Fault, more ...Fault) Property {
	return Property{Recovers: path, Within: d}.Under(fault).Under(more...)
}

// Drains is the property that neither the process at path nor any below it is killed at a stop.
// [StopTakes] says how long a worker needs.
func Drains(path string) Property { return Property{Drains: path} }

// StopsBefore is the property that, at a stop of the root, the process at path has ended before the other begins to stop.
func StopsBefore(path, other string) Property { return Property{Stops: path, Before: other} }

// RunsOnlyWhile is the property that the process at path is stopped before the one at needed is started again,
// and does not run without it at a quiet point.
func RunsOnlyWhile(path, needed string) Property { return Property{Runs: path, OnlyWhile: needed} }

// StopsWithin is the property that a stop of the root ends within d, though every worker hangs. It is claimed of
// a tree at rest. Under faults, the stop may also come while those are being dealt with.
func StopsWithin(d time.Duration) Property { return Property{StopsWithin: d} }

// AtQuiet is the property that holds is true at every quiet point before the final stop: whenever no start, stop,
// delay or call is under way.
func AtQuiet(name string, holds func(State) bool) Property {
	if holds == nil {
		return Property{}
	}
	return property.AtQuiet(name, holds)
}

// OnTrace is a property of whole traces. Check returns nil if it holds, and otherwise what is wrong and the index
// of the event that shows it. It must not keep the trace.
func OnTrace(name string, check func(*model.Trace) (event int, err error)) Property {
	if check == nil {
		return Property{}
	}
	return Property{Name: name, Check: func(_ *faults.Node, trace *model.Trace) (int, error) { return check(trace) }}
}
