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
// with a scripted child in place of each worker. One that counts as started at once, as a [sup.Func] does, keeps that.
//
// No worker runs. Tree does call each Init, once, and the builder of each pool's template, with a zero argument.
//
// The root's id is its Name, or "root". A template without an ID gets "child". A slash in an id becomes "_".
func Tree(spec sup.Spec) (*faults.Node, error) {
	root := faults.Supervisor(pathID(cmp.Or(spec.Name, "root")))
	if err := new(deriver).supervisor(root, spec, root.ID); err != nil {
		return nil, fmt.Errorf("suptest: %w", err)
	}
	if err := scenarios.Validate(faults.Plan{Tree: root}); err != nil {
		return nil, fmt.Errorf("suptest: no scenario can hold this tree: %w", err)
	}
	return root, nil
}

// WithOptions returns a spec for [CheckTree], [Tree] or [Lint] that stands for spec under the options that the program
// gives to [sup.Run]. Of those, only [sup.WithStartTimeout] changes what a tree does under faults.
func WithOptions(spec sup.Spec, options ...sup.Option) sup.Spec {
	return sup.Spec{Name: spec.Name, Init: func(ctx context.Context) (sup.Spec, error) {
		if d, ok := ctx.Value(deriverKey{}).(*deriver); ok {
			d.options = append(d.options, options...)
		}
		if spec.Init != nil {
			return spec.Init(ctx)
		}
		return spec, nil
	}}
}

// deriver derives one tree.
type deriver struct{ options []sup.Option }

type deriverKey struct{}

func pathID(id string) string { return strings.ReplaceAll(id, "/", "_") }

func (d *deriver) supervisor(node *faults.Node, spec sup.Spec, path string) error {
	if strings.Count(path, "/") > maxDepth {
		return fmt.Errorf("%s is more than %d levels deep: does a spec contain itself?", path, maxDepth)
	}
	node.Type, node.Name = model.Supervisor, spec.Name
	spec, err := d.initialized(spec)
	if errors.Is(err, sup.ErrIgnore) {
		node.Flags, node.OnStart = faults.Supervisor("").Flags, []faults.Start{{Result: faults.StartIgnore}}
		return nil
	}
	if err != nil {
		return fmt.Errorf("the Init of %s must succeed in a test, as it gives the children, but: %w", path, err)
	}

	node.Flags = translate.Flags(spec)
	for _, child := range spec.Children {
		derived, err := d.child(child, path, spec.Strategy == sup.SimpleOneForOne)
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

func (d *deriver) initialized(spec sup.Spec) (_ sup.Spec, err error) {
	if spec.Init == nil {
		return spec, nil
	}
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v", value)
		}
	}()
	ctx, cancel := context.WithCancel(context.WithValue(context.Background(), deriverKey{}, d))
	defer cancel()
	spec, err = spec.Init(ctx)
	spec.Init = nil
	return spec, err
}

func (d *deriver) child(given sup.Child, parent string, inPool bool) (*faults.Node, error) {
	child := given.WithDefaults(d.options...)
	node := faults.Worker(pathID(cmp.Or(child.ID, "child")))
	path := parent + "/" + node.ID
	spec, _ := translate.Spec(child)
	node.Restart, node.Shutdown, node.Significant = spec.Restart, spec.Shutdown, spec.Significant
	node.StartTimeout, node.Exclusive = child.StartTimeout, child.Exclusive

	for start := child.Start; ; {
		switch s := start.(type) {
		case sup.Spec:
			if inPool && given.Type == 0 { // a pool gives a supervisor's default to what turns out to be one
				given.Type = sup.TypeSupervisor
				spec, _ = translate.Spec(given.WithDefaults())
				node.Shutdown = spec.Shutdown
			}
			return node, d.supervisor(node, s, path)
		case sup.Func, sup.Command:
			node.AsyncStart = true
			return node, nil
		case sup.Program:
			node.AsyncStart = s.Ready == nil
			return node, nil
		case *sup.Program:
			if s == nil {
				return node, nil
			}
			start = *s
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
			node.Backoff, start = translate.Backoff(s), s.Start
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
