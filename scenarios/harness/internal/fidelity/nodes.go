package fidelity

import (
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// maxNodes keeps the check linear. A process that could come from more nodes is not held to any script.
const maxNodes = 16

// offer is a child that a supervisor is given: by its own node, or by a step at its path.
type offer struct {
	parent   *faults.Node
	path, id string
}

// findNodes works out which nodes each process may have been started from. A trace has only specs, and a faulty
// supervisor may use any that it was ever given, so every such node with the right spec counts.
func (c *checker) findNodes(plan faults.Plan) {
	offers := map[offer][]*faults.Node{}
	var add func(offer, ...*faults.Node)
	add = func(o offer, nodes ...*faults.Node) {
		for _, node := range nodes {
			o.id = node.ID
			offers[o] = append(offers[o], node)
			add(offer{parent: node}, node.Children...)
		}
	}
	add(offer{}, plan.Tree)
	for _, s := range plan.Steps {
		if s.Spec != nil && s.Do == faults.DoReload {
			add(offer{path: s.Path}, s.Spec.Children...)
		} else if s.Spec != nil {
			add(offer{path: s.Path}, s.Spec)
		}
	}

	for _, p := range c.procs[1:] {
		if p.parent.number != 0 && p.parent.nodes == nil {
			continue
		}
		spec := c.events[p.starting].Spec
		nodes := slices.Clip(offers[offer{path: p.parent.place.path, id: spec.ID}])
		for _, parent := range p.parent.nodes {
			nodes = append(nodes, offers[offer{parent: parent, id: spec.ID}]...)
		}
		if len(nodes) > maxNodes {
			continue
		}
		for _, node := range nodes {
			if sameSpec(node.Spec, *spec) {
				p.nodes = append(p.nodes, node)
			}
		}
	}
}

func sameSpec(planned, seen model.Spec) bool {
	if planned.Shutdown > 0 && roundsTo(time.Duration(planned.Shutdown), time.Duration(seen.Shutdown)) {
		planned.Shutdown = seen.Shutdown
	}
	planned.Backoff = seen.Backoff // only supsim's own players record it
	return planned == seen
}

func sameConfig(planned *faults.Node, seen *model.Config) bool {
	flags := planned.Flags
	if roundsTo(flags.Period, seen.Period) {
		flags.Period = seen.Period
	}
	return flags == seen.Flags && slices.EqualFunc(planned.Children, seen.Children, func(n *faults.Node, s *model.Spec) bool {
		return s != nil && sameSpec(n.Spec, *s)
	})
}

// roundsTo allows for the protocol, which has only whole milliseconds.
func roundsTo(planned, seen time.Duration) bool { return (seen - planned).Abs() < time.Millisecond }
