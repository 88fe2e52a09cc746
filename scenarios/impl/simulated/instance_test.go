package simulated_test

import (
	"testing"

	"github.com/supsim/supsim/sim"
)

// By its id, a child that has gone is not found; by its process, it counts as stopped.
func TestARacingCallNamesAPoolsChildByItsProcess(t *testing.T) {
	r, plan := newRig(t, "sup"), parse(t, `
tree: {id: root, strategy: simple_one_for_one, children: [{id: t}]}
steps:
  - {do: start_child, sup: root, id: p1}
  - {do: start_child, sup: root, id: p2}
  - {do: terminate_child, sup: root, id: p1, from: root/p1, settle: false}
  - {do: terminate_child, sup: root, id: p1}`)
	for seed := range uint64(300) {
		r.conforming(plan, sim.NewMixed(seed))
	}
}
