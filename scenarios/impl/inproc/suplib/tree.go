package suplib

import (
	"context"
	"sync"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// tree pairs sup's processes with the player's, and tells the player what happens to each as it happens.
type tree struct {
	root *inproc.Process

	mu      sync.Mutex
	members map[sup.Process]*member
	handles map[*inproc.Process]sup.Process
}

type member struct {
	*inproc.Process
	instance string // its name in a pool
	acked    bool   // guarded by the runtime, which tells of one process one step at a time
}

func newTree(root *inproc.Process) *tree {
	return &tree{root: root, members: map[sup.Process]*member{}, handles: map[*inproc.Process]sup.Process{}}
}

func (t *tree) member(p sup.Process) *member {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.members[p]
}

func (t *tree) handle(p *inproc.Process) sup.Process {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.handles[p]
}

func (t *tree) Spawned(p driver.Process, start driver.Start) {
	m := &member{Process: t.root}
	if body, ok := start.Body.(scripted); ok {
		child := body.child
		if m.instance, ok = start.Arg.(string); ok {
			child = child.Instance(m.instance)
		}
		m.Process = child.Start()
	}
	t.mu.Lock()
	t.members[p], t.handles[m.Process] = m, p
	t.mu.Unlock()

	handle := sup.Supervisor{Process: p}
	m.OnKill(handle.Kill)
	if m.Spec().Type == model.Supervisor {
		m.OnCall(func(ctx context.Context, r inproc.Request) model.Reply { return t.call(ctx, handle, r) })
	}
}

func (t *tree) Acked(p driver.Process) {
	m := t.member(p)
	m.acked = true
	m.Ready()
}

func (t *tree) Exited(p driver.Process, reason error) {
	if m := t.member(p); m.acked {
		m.End(inproc.Exit(reasonOf(reason)))
	} else {
		m.End(startFailure(reason))
	}
}
