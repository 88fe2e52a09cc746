package suptest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
)

// maxDepth stops at a spec that contains itself.
const maxDepth = 32

// Tree derives from a spec the tree that scenarios are played on: the same flags, child specs and back-off,
// with a scripted child in place of each worker.
//
// No worker runs. Tree does call each Init, once, and the builder of each pool's template, with a zero argument.
//
// The root's id is its Name, or "root". A template without an ID gets "child". A slash in an id becomes "_".
func Tree(spec sup.Spec) (*faults.Node, error) {
	root := faults.Supervisor(pathID(cmp.Or(spec.Name, "root")))
	if err := deriveSupervisor(root, spec, root.ID); err != nil {
		return nil, fmt.Errorf("suptest: %w", err)
	}
	if err := scenarios.Validate(faults.Plan{Tree: root}); err != nil {
		return nil, fmt.Errorf("suptest: no scenario can hold this tree: %w", err)
	}
	return root, nil
}

func pathID(id string) string { return strings.ReplaceAll(id, "/", "_") }

func deriveSupervisor(node *faults.Node, spec sup.Spec, path string) error {
	if strings.Count(path, "/") > maxDepth {
		return fmt.Errorf("%s is more than %d levels deep: does a spec contain itself?", path, maxDepth)
	}
	node.Type, node.Name = model.Supervisor, spec.Name
	spec, err := initialized(spec)
	if errors.Is(err, sup.ErrIgnore) {
		node.Flags, node.OnStart = faults.Supervisor("").Flags, []faults.Start{{Result: faults.StartIgnore}}
		return nil
	}
	if err != nil {
		return fmt.Errorf("the Init of %s must succeed in a test, as it gives the children, but: %w", path, err)
	}

	spec = spec.WithDefaults()
	node.Flags = model.Flags{Intensity: spec.Intensity.Max(), Period: spec.Period, MaxChildren: spec.MaxChildren}
	node.Strategy, _ = model.Parse[model.Strategy](spec.Strategy.String())
	node.AutoShutdown, _ = model.Parse[model.AutoShutdown](spec.AutoShutdown.String())
	for _, child := range spec.Children {
		derived, err := deriveChild(child.WithDefaults(), path)
		if err != nil {
			return err
		}
		node.Children = append(node.Children, derived)
	}
	// Last, because Check would never return from a spec that contains itself.
	if err := spec.Check(); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func initialized(spec sup.Spec) (_ sup.Spec, err error) {
	if spec.Init == nil {
		return spec, nil
	}
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v", value)
		}
	}()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	spec, err = spec.Init(ctx)
	spec.Init = nil
	return spec, err
}

func deriveChild(child sup.Child, parent string) (*faults.Node, error) {
	node := faults.Worker(pathID(cmp.Or(child.ID, "child")))
	path := parent + "/" + node.ID
	spec, _ := translate.Spec(child)
	node.Restart, node.Shutdown, node.Significant = spec.Restart, spec.Shutdown, spec.Significant

	for start := child.Start; ; {
		switch s := start.(type) {
		case sup.Spec:
			return node, deriveSupervisor(node, s, path)
		case *sup.Spec:
			if s == nil {
				return node, nil // Check refuses it
			}
			start = *s
		case *sup.Backoff:
			if s == nil {
				return node, nil
			}
			start = *s
		case sup.Backoff:
			if node.HasBackoff() {
				return nil, fmt.Errorf("%s has a Backoff within a Backoff: keep one", path)
			}
			s = s.WithDefaults()
			node.Backoff, start = model.Backoff{Min: s.Min, Max: s.Max, Factor: s.Factor, Jitter: s.Jitter, RetryFirstStart: s.RetryFirstStart}, s.Start
		case template:
			var err error
			if start, err = built(s); err != nil && child.Type == sup.TypeSupervisor {
				return nil, fmt.Errorf("the template %s must build its spec from a zero argument, but: %w", path, err)
			}
		case interface{ Unwrap() sup.Starter }:
			start = s.Unwrap()
		default:
			return node, nil
		}
	}
}

// template is what [sup.FuncOf] and [sup.From] return.
type template interface {
	Build(arg any) (sup.Starter, error)
}

// built returns nil if the template needs a real argument.
func built(template template) (start sup.Starter, err error) {
	defer func() {
		if value := recover(); value != nil {
			start, err = nil, fmt.Errorf("panic: %v", value)
		}
	}()
	return template.Build(nil)
}
