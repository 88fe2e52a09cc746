// Package property states what must hold of a supervision tree, and under which faults. The model judges the
// supervisor; a property judges the tree that it was given. Scenario files and package suptest share these.
package property

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Property is one claim about a tree. Set one of Survives, Recovers, Runs, StopsWithin, Drains, Stops and Check.
type Property struct {
	// Survives is the path of a process that neither ends nor fails to start before the final stop.
	Survives string
	// Recovers is the path of a process that runs again, and for good, at most Within after the faults have ended.
	Recovers string
	Within   time.Duration
	// Runs is the path of a process that runs only while the one at OnlyWhile does: it is stopped before that one
	// is started again, and does not run without it at a quiet point.
	Runs, OnlyWhile string
	// StopsWithin bounds the time that the root takes to stop, though every worker without a stop script hangs.
	StopsWithin time.Duration
	// Drains is the path of a process that is left to finish each stop, with all below it.
	Drains string
	// Stops is the path of a process that has ended, at a stop of the root, before the one at Before begins to stop.
	Stops, Before string

	// Check, with its Name, is a claim in Go, which no file can hold. It returns nil if the claim holds,
	// and otherwise what is wrong and the index of the event that shows it.
	Name  string
	Check func(*faults.Node, *model.Trace) (event int, err error)

	// Faults are those that the claim is made for: each at most once, in any order, together or apart.
	// Without any, Runs and Check are claimed under every kind of fault, and the claims about stops of a tree at rest.
	Faults []Fault

	// Fact makes this no claim, but a change to the tree that a Go test derives from its spec.
	Fact func(*faults.Node) error
}

// Under returns p as a claim about the given faults alone.
func (p Property) Under(faults ...Fault) Property {
	p.Faults = slices.Concat(p.Faults, faults)
	return p
}

// String is the claim in words. It is also the rule of a saved failure, so it must not change between versions.
func (p Property) String() string {
	claim := p.Name
	switch {
	case p.Survives != "":
		claim = p.Survives + " survives"
	case p.Recovers != "":
		claim = p.Recovers + " recovers within " + spelling.Duration(p.Within)
	case p.Drains != "":
		claim = p.Drains + " drains"
	case p.Stops != "":
		claim = p.Stops + " stops before " + p.Before
	case p.Runs != "":
		claim = p.Runs + " runs only while " + p.OnlyWhile + " does"
	case p.StopsWithin != 0:
		claim = "a stop ends within " + spelling.Duration(p.StopsWithin)
	}
	if len(p.Faults) == 0 {
		return claim
	}
	words := make([]string, len(p.Faults))
	for i, fault := range p.Faults {
		words[i] = fault.String()
	}
	return claim + " (under " + strings.Join(words, ", ") + ")"
}

// Validate reports why the property cannot be tried on a tree.
func (p Property) Validate(tree *faults.Node) error {
	claims := 0
	for _, made := range []bool{
		p.Survives != "", p.Recovers != "" && p.Within > 0, p.Runs != "", p.StopsWithin > 0, p.Drains != "", p.Stops != "", p.Check != nil && p.Name != "",
	} {
		if made {
			claims++
		}
	}
	if claims != 1 {
		return errors.New("a property lacks its name, its function, its path or a positive time, or makes several claims")
	}
	var problems []error
	for _, path := range p.Paths() {
		problems = append(problems, ValidatePath(tree, path))
	}
	for _, fault := range p.Faults {
		problems = append(problems, fault.Validate(tree))
	}
	if p.Stops != "" && (Below(p.Stops, p.Before) || Below(p.Before, p.Stops)) {
		problems = append(problems, errors.New("one is the other, or lies below it; name processes in different branches"))
	}
	if err := errors.Join(problems...); err != nil {
		return fmt.Errorf("%s: %w", p, err)
	}
	return nil
}

// Paths lists the processes that the claim names.
func (p Property) Paths() []string {
	switch one := cmp.Or(p.Survives, p.Recovers, p.Drains); {
	case one != "":
		return []string{one}
	case p.Runs != "":
		return []string{p.Runs, p.OnlyWhile}
	case p.Stops != "":
		return []string{p.Stops, p.Before}
	}
	return nil
}

// Crashes returns how many the faults have in all.
func (p Property) Crashes(tree *faults.Node) (n int) {
	for _, f := range p.Faults {
		n += len(f.targets(tree)) * f.Crashes
	}
	return n
}

func (p Property) underAnyFault() bool {
	return len(p.Faults) == 0 && (p.Runs != "" || p.Check != nil)
}

// aboutStops reports whether the claim is tested only by a run whose root lasts until the final stop.
func (p Property) aboutStops() bool { return p.StopsWithin != 0 || p.Drains != "" || p.Stops != "" }

// Judge returns nil if the property holds in a trace of the tree. Otherwise it says what is wrong, and gives the
// index of the event that shows it. An error that wraps [ErrNoVerdict] says that the run shows neither.
// Only Recovers reads the outages.
func (p Property) Judge(tree *faults.Node, trace *model.Trace, outages []Outage) (event int, err error) {
	event, err = p.judge(tree, trace, outages)
	last := len(trace.Events) - 1
	if p.underAnyFault() || !outOfStarts(trace) || err != nil && event < last {
		return event, err
	}
	switch {
	case !busyLoop(trace):
		return last, fmt.Errorf("%w, as the run used up its starts; make the faults smaller, or raise a low max_starts", ErrNoVerdict)
	case err == nil:
		return last, fmt.Errorf("%w, as %s", ErrNoVerdict, busyLoopText)
	}
	return last, errors.New(busyLoopText)
}

// ErrNoVerdict says that a run ended too soon to judge a property.
var ErrNoVerdict = errors.New("the property was not decided")

func (p Property) judge(tree *faults.Node, trace *model.Trace, outages []Outage) (event int, err error) {
	switch {
	case p.Survives != "":
		return survives(Instance(tree, p.Survives), tree, trace)
	case p.Recovers != "":
		return p.recovers(tree, trace, outages)
	case p.Runs != "":
		return runsOnlyWhile(Instance(tree, p.Runs), Instance(tree, p.OnlyWhile), tree, trace)
	case p.StopsWithin != 0:
		return stopsWithin(p.StopsWithin, tree, trace)
	case p.Drains != "":
		return drains(Instance(tree, p.Drains), tree, trace)
	case p.Stops != "":
		return stopsBefore(Instance(tree, p.Stops), Instance(tree, p.Before), tree, trace)
	}
	return p.Check(tree, trace)
}
