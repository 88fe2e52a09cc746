package sup

import (
	"context"

	"github.com/supsim/supsim/sup/driver"
)

// lineage is a supervisor's place in its tree. It never changes, so any goroutine may read it.
type lineage struct {
	tree    *tree
	parent  *lineage
	id      string
	process driver.Process
}

// ownerOf returns the lineage of the supervisor that started p, or nil if none did.
func ownerOf(p driver.Process) *lineage {
	if p != nil {
		if c, ok := p.Tag().(*child); ok {
			return c.owner
		}
	}
	return nil
}

func (l *lineage) path() string {
	if l.parent.process == nil {
		return l.id
	}
	return l.parent.path() + "/" + l.id
}

// Parent returns the supervisor of the child that was given ctx.
//
// A supervisor answers no call while it starts or stops a child. So a [Setup] that calls its parent,
// or any ancestor that is still starting, waits until the call's context is done.
func Parent(ctx context.Context) Supervisor {
	if owner := ownerOf(driver.Current(ctx)); owner != nil {
		return Supervisor{owner.process}
	}
	return Supervisor{}
}
