package simpler

// A large plan is mostly children, or steps, that are alike. What is learned of a few of them holds for the rest,
// so such a plan has about as many edits as a small one.

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// many is the number of alike parts from which on they are edited together.
const many = 8

// kinds numbers the parts of a list so that alike ones have the same number.
type kinds []int

func kindsOf[T any](parts []T, describe func(T) string) (k kinds) {
	numbers := map[string]int{}
	for _, part := range parts {
		text := describe(part)
		if _, known := numbers[text]; !known {
			numbers[text] = len(numbers)
		}
		k = append(k, numbers[text])
	}
	return k
}

// describeNode says all of a worker but its id. No two supervisors are alike.
func describeNode(n *faults.Node) string {
	if n.Type == model.Supervisor {
		return fmt.Sprintf("%p", n)
	}
	spec := n.Spec
	spec.ID = ""
	return fmt.Sprint(spec, n.OnStart, n.OnShutdown)
}

// describeStep says all of a step but which of a supervisor's children it is about.
func describeStep(step faults.Step) string {
	if _, isCall := step.Do.Op(); !isCall {
		step.Path, _ = split(step.Path)
	}
	spec := ""
	if step.Spec != nil {
		spec = describeNode(step.Spec)
	}
	step.ID, step.Spec = "", nil
	return fmt.Sprintf("%#v %s", step, spec)
}

// groups lists what is edited together: all the parts of a kind that has many, and each other part alone.
func (k kinds) groups() (groups [][]int) {
	members := map[int][]int{}
	for i, kind := range k {
		members[kind] = append(members[kind], i)
	}
	for i, kind := range k {
		switch all := members[kind]; {
		case len(all) < many:
			groups = append(groups, []int{i})
		case i == all[0]:
			groups = append(groups, all)
		}
	}
	return groups
}

// samples lists each part of a kind that has few, and the first and last of the others.
func (k kinds) samples() (parts []int) {
	for _, group := range k.groups() {
		parts = append(parts, slices.Compact([]int{group[0], group[len(group)-1]})...)
	}
	slices.Sort(parts)
	return parts
}

// eachRange visits all parts, then halves, quarters and so on down to the least size, the later ones first.
// Of the ranges in a long list that read alike, it visits only the last and the first.
func (k kinds) eachRange(least int, visit func(from, to int)) {
	for size := len(k); size >= least; size = nextSize(size, len(k)) {
		first := map[string]int{}
		for to := len(k); to > 0; to -= size {
			first[fmt.Sprint(k[max(to-size, 0):to])] = to
		}
		seen := map[string]bool{}
		for to := len(k); to > 0; to -= size {
			text := fmt.Sprint(k[max(to-size, 0):to])
			if !seen[text] || first[text] == to || len(k) < 2*many {
				visit(max(to-size, 0), to)
			}
			seen[text] = true
		}
	}
}

// nextSize goes by powers of two in a long list, so that ranges fit a pattern of two or four steps.
func nextSize(size, of int) int {
	if of < 2*many || size == 1 {
		return size / 2
	}
	return 1 << (bits.Len(uint(size-1)) - 1)
}
