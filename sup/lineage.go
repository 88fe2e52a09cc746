package sup

import (
	"context"
	"strconv"
	"strings"

	"github.com/supsim/supsim/sup/driver"
)

// lineage is a supervisor's place in its tree. Any goroutine may use it.
type lineage struct {
	tree     *tree
	parent   *lineage
	id       string
	instance InstanceID
	process  driver.Process
	stop     stopState
}

// processOf returns the process that was given ctx, or nil.
func processOf(ctx context.Context) driver.Process {
	if self, ok := ctx.Value(driver.SelfKey{}).(driver.Self); ok {
		return self.Process()
	}
	return nil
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
	return l.parent.path() + "/" + nameOf(l.id, l.instance)
}

func (c *child) path() string { return c.owner.path() + "/" + c.name() }

func (c *child) name() string { return nameOf(c.spec.ID, c.instanceID()) }

// nameOf returns a child's part of a path, such as "job#7".
func nameOf(id string, instance InstanceID) string {
	if instance == 0 {
		return id
	}
	return id + "#" + strconv.FormatUint(uint64(instance), 10)
}

// within reports whether path is that of top, or of a child below it.
func within(path, top string) bool {
	rest, ok := strings.CutPrefix(path, top)
	return ok && (rest == "" || rest[0] == '/')
}

// state returns the supervisor that the handle names, or nil if it names none, or one that has since been restarted.
func (s Supervisor) state() *supervisor {
	if s.Process != nil {
		if c, ok := s.Process.Tag().(*child); ok {
			if nested := c.nested(); nested != nil && nested.process == s.Process {
				return nested
			}
		}
	}
	return nil
}

// Parent returns the supervisor of the child that was given ctx.
//
// A supervisor answers no call while it starts or stops a child. So a [Setup] that calls its parent,
// or any ancestor that is still starting, waits until the call's context is done.
func Parent(ctx context.Context) Supervisor {
	if owner := ownerOf(processOf(ctx)); owner != nil {
		return Supervisor{owner.process}
	}
	return Supervisor{}
}
