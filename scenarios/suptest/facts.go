package suptest

import (
	"errors"
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// Needs is the fact that the child at path crashes when one of the needed processes ends, and cannot start without them.
// A fact tells what a spec does not. It is given among the properties, and holds for them all.
func Needs(path string, needed ...string) Property {
	return fact(path, func(n *faults.Node) { n.Needs = append(n.Needs, needed...) })
}

// StopTakes is the fact that the worker at path needs d to stop.
func StopTakes(path string, d time.Duration) Property {
	return fact(path, func(n *faults.Node) { n.OnShutdown = []faults.Stop{{After: d}} })
}

// Fills is the fact that the process at path, each time it starts, brings a pool up to so many instances.
func Fills(path, pool string, instances int) Property {
	return fact(pool+"/1", func(n *faults.Node) { n.StartedBy, n.Instances = path, instances })
}

func fact(path string, edit func(*faults.Node)) Property {
	return Property{Fact: func(tree *faults.Node) error {
		if err := property.ValidatePath(tree, path); err != nil {
			return err
		}
		edit(property.NodeAt(tree, path))
		return nil
	}}
}

// applyFacts changes a tree by the facts of a list, and returns the rest.
func applyFacts(tree *faults.Node, list []Property) (claims []Property, err error) {
	for _, p := range list {
		if p.Fact == nil {
			claims = append(claims, p)
		} else {
			err = errors.Join(err, p.Fact(tree))
		}
	}
	if err = errors.Join(err, scenarios.Validate(faults.Plan{Tree: tree})); err != nil {
		return nil, fmt.Errorf("suptest: a fact does not fit the tree: %w", err)
	}
	return claims, nil
}
