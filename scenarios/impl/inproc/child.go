package inproc

import (
	"context"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Child is a child specification, with a script in place of the start function.
type Child struct {
	model.Spec

	node   *faults.Node
	parent *Process
	id     string
}

func newChild(parent *Process, node *faults.Node) *Child {
	return &Child{Spec: node.Spec, node: node, parent: parent, id: node.ID}
}

// Instance returns the child that a pool makes of its template c for the start argument id.
func (c *Child) Instance(id string) *Child {
	instance := *c
	instance.id = id
	return &instance
}

// Run is [Child.Start] followed by [Process.Run]: one life of the child, on the calling goroutine.
func (c *Child) Run(ctx context.Context, ready func()) error { return c.Start().Run(ctx, ready) }

// Start records that the supervisor entered the child's start function, and returns the new process.
// It does not block.
func (c *Child) Start() *Process {
	r := c.parent.run
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.spawn(c.parent, c.node, c.id)
}
