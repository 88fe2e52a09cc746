// Package property states what must hold of a supervision tree, and under which faults. The model judges the
// supervisor; a property judges the tree that it was given. Scenario files and package suptest share these.
package property

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Property is one claim about a tree. Set one of Survives, Runs, StopsWithin and Check.
type Property struct {
	// Survives is the path of a process that neither ends nor fails to start before the final stop.
	Survives string
	// Runs is the path of a process that runs only while the one at OnlyWhile does: it is stopped before that one
	// is started again, and does not run without it at a quiet point.
	Runs, OnlyWhile string
	// StopsWithin bounds the time that the root takes to stop, though every worker without a stop script hangs.
	StopsWithin time.Duration

	// Check, with its Name, is a claim in Go, which no file can hold. It returns nil if the claim holds,
	// and otherwise what is wrong and the index of the event that shows it.
	Name  string
	Check func(*faults.Node, *model.Trace) (event int, err error)

	// Faults are those that the claim is made for: each at most once, in any order, together or apart.
	// Without any, Runs and Check are claimed under every kind of fault, and StopsWithin of a tree at rest.
	Faults []Fault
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
	for _, made := range []bool{p.Survives != "", p.Runs != "", p.StopsWithin > 0, p.Check != nil && p.Name != ""} {
		if made {
			claims++
		}
	}
	if claims != 1 {
		return errors.New("a property lacks its name or its function, or makes several claims")
	}
	var problems []error
	for _, path := range p.paths() {
		problems = append(problems, ValidatePath(tree, path))
	}
	for _, fault := range p.Faults {
		problems = append(problems, fault.Validate(tree))
	}
	if err := errors.Join(problems...); err != nil {
		return fmt.Errorf("%s: %w", p, err)
	}
	return nil
}

// paths lists the processes that the claim names.
func (p Property) paths() []string {
	switch {
	case p.Survives != "":
		return []string{p.Survives}
	case p.Runs != "":
		return []string{p.Runs, p.OnlyWhile}
	}
	return nil
}

func (p Property) underAnyFault() bool {
	return len(p.Faults) == 0 && p.Survives == "" && p.StopsWithin == 0
}

// Judge returns nil if the property holds in a trace of the tree. Otherwise it says what is wrong, and gives the
// index of the event that shows it. An error that wraps [ErrNoVerdict] says that the run shows neither.
func (p Property) Judge(tree *faults.Node, trace *model.Trace) (event int, err error) {
	event, err = p.judge(tree, trace)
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

func (p Property) judge(tree *faults.Node, trace *model.Trace) (event int, err error) {
	switch {
	case p.Survives != "":
		return survives(p.Survives, tree, trace)
	case p.Runs != "":
		return runsOnlyWhile(p.Runs, p.OnlyWhile, tree, trace)
	case p.StopsWithin != 0:
		return stopsWithin(p.StopsWithin, tree, trace)
	}
	return p.Check(tree, trace)
}
