package sup

import (
	"context"
	"sync"
)

// Registry maps names to supervisors, as a module behind OTP's via does. It must be safe for concurrent use.
type Registry interface {
	// Register gives name to s if it is free. If not, it returns the holder and false.
	Register(name string, s Supervisor) (holder Supervisor, ok bool)
	// Unregister frees name if s holds it. It is called when s ends, before its parent learns of that.
	Unregister(name string, s Supervisor)
	// Lookup returns the holder of name, or the zero Supervisor.
	Lookup(name string) Supervisor
}

// Names is a [Registry] in memory. The zero value is ready to use.
type Names struct {
	mu      sync.Mutex
	holders map[string]Supervisor
}

// Register implements [Registry].
func (n *Names) Register(name string, s Supervisor) (holder Supervisor, ok bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if holder, taken := n.holders[name]; taken {
		return holder, false
	}
	if n.holders == nil {
		n.holders = map[string]Supervisor{}
	}
	n.holders[name] = s
	return s, true
}

// Unregister implements [Registry].
func (n *Names) Unregister(name string, s Supervisor) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.holders[name] == s {
		delete(n.holders, name)
	}
}

// Lookup implements [Registry].
func (n *Names) Lookup(name string) Supervisor {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.holders[name]
}

// Lookup returns the supervisor that now has a name, in the registry of the child that was given ctx.
// If there is none it returns the zero Supervisor, whose calls fail with [ErrNotRunning].
func Lookup(ctx context.Context, name string) Supervisor {
	return Supervisor{processOf(ctx)}.Lookup(name)
}

// Lookup is like the function [Lookup], in the registry of the tree that s belongs to.
func (s Supervisor) Lookup(name string) Supervisor {
	if owner := ownerOf(s.Process); owner != nil {
		return owner.tree.registry.Lookup(name)
	}
	return Supervisor{}
}

func (s *supervisor) register(name string) error {
	registry, me := s.tree.registry, Supervisor{s.process}
	holder, ok := registry.Register(name, me)
	if !ok && holder.Process != nil && !holder.Process.Alive() {
		// The holder has just ended, and its name is about to be freed.
		registry.Unregister(name, holder)
		holder, ok = registry.Register(name, me)
	}
	if !ok {
		return &NameError{Name: name, Holder: holder}
	}
	s.self.AtExit(func() { registry.Unregister(name, me) })
	return nil
}
