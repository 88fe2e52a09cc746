package simulated

import (
	"errors"
	"runtime/debug"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// process is a [driver.Process]. Its own code sees it as a [self], and makes calls through it as a [port].
type process struct {
	player *player
	thread *thread
	role   role

	started, stopping, ended bool
	timing                   bool // a supervisor waits for a timer, which may be a delay
	linked                   bool // the end of its parent is still to be turned into a signal
	pool                     bool
	inited                   bool

	// These are for the members of the tree.
	proc      model.Proc
	parent    *process
	place     *place
	blueprint *blueprint
	start     driver.Start
	attempt   int
	script    faults.Start
	reason    model.Reason // for an [exitReason] to point to
	atExit    []func()
	exit      error

	call      *call            // the one that it is making
	monitored *process         // by its port
	stash     []driver.Message // what came during calls
	unstashed int
}

type role uint8

const (
	member    role = iota // of the tree
	conductor             // plays the steps
	launcher              // starts the root
	caller                // makes one call for the conductor
)

func (p *process) Alive() bool {
	if p.player.recording.inspecting {
		return !p.ended
	}
	running := p.player.running()
	running.countUse()
	return running.thread.Alive(p.thread)
}

func (p *process) Tag() any                { return p.start.Tag }
func (p *process) Runtime() driver.Runtime { return p.player }

func (p *process) isSupervisor() bool {
	return p.role == member && p.blueprint.node.Type == model.Supervisor
}

// newProcess must be followed by a spawn with no switch between, so that both get the same number.
func (pl *player) newProcess(as role) *process {
	p := pl.processes.next()
	atExit, stash := p.atExit[:0], p.stash[:0]
	*p = process{}
	p.player, p.role, p.atExit, p.stash = pl, as, atExit, stash
	return p
}

// spawn starts a member of the tree. The spawner is its parent, or for the root the launcher.
func (p *process) spawn(start *driver.Start, b *blueprint, at *place) *process {
	pl := p.player
	p.thread.Yield()
	p.thread.Writes(at.scriptKey())
	p.countStart()
	pl.lastProc++
	e := pl.log(model.Starting, pl.lastProc)
	e.By, e.ID, e.Spec = p.proc, at.id, b.node.ChildSpec()

	child := pl.newProcess(member)
	child.proc, child.place, child.blueprint, child.start = pl.lastProc, at, b, *start
	child.attempt, child.script = at.attempts, b.node.StartAt(at.attempts)
	at.attempts++
	if p.role == member {
		child.parent, child.linked = p, start.Link
	}
	pl.underWay = append(pl.underWay, child)
	if child.linked {
		child.thread = p.thread.SpawnLink(pl.runFunc)
	} else {
		child.thread = p.thread.Spawn(pl.runFunc)
		p.thread.Monitor(child.thread)
	}
	return child
}

func (p *process) run(t *thread) (reason error) {
	p.thread = t
	switch p.role {
	case member:
		reason = p.exec()
		t.Yield()
		p.end(p, reason)
	case conductor:
		p.conduct()
	case launcher:
		p.player.startTree()
	case caller:
		p.makeCall()
	}
	return reason
}

func (p *process) exec() (reason error) {
	returned := false
	defer func() {
		// The panic that unwinds a killed process is the simulator's.
		if returned || !p.thread.Alive(p.thread) {
			return
		}
		if value := recover(); value == (scriptedCrash{}) {
			reason = errCrashed
		} else {
			reason = &driver.PanicError{Value: value, Stack: debug.Stack()}
		}
	}()
	var me driver.Self = (*self)(p)
	if wrap := p.player.defect.wrap; wrap != nil && p.isSupervisor() {
		me = wrap(me)
	}
	reason, returned = p.start.Body.Exec(me, p.start), true
	return reason
}

// end notes that p ends, in the very step of the running process that ends it.
func (p *process) end(running *process, reason error) {
	p.ended, p.exit = true, reason
	if pool := p.parent; p.started && pool != nil && pool.pool {
		running.thread.Shares(outlineKey, uint32(pool.proc)) // an outline sorts a pool's exits
	} else {
		running.thread.Writes(outlineKey)
	}
	if p.started {
		p.player.log(model.Exited, p.proc).Reason = reasonOf(reason)
	} else {
		e := p.player.log(model.Started, p.proc)
		if e.Result = failureOf(reason); e.Result == model.StartError {
			e.Reason = startFailure(reason)
		}
	}
	for _, f := range p.atExit {
		f()
	}
}

// kill must follow a Yield.
func (p *process) kill(victim *process) {
	if p.thread.Alive(victim.thread) {
		victim.end(p, driver.ErrKilled)
		p.thread.Kill(victim.thread, driver.ErrKilled)
	}
}

func failureOf(reason error) model.Result {
	switch {
	case errors.Is(reason, sup.ErrStartFailed):
	case errors.Is(reason, sup.ErrIgnore):
		return model.StartIgnore
	case errors.Is(reason, sup.ErrAlreadyStarted):
		return model.StartNameTaken
	}
	return model.StartError
}

// orphan reports whether an ancestor has ended.
func (p *process) orphan() bool {
	for p = p.parent; p != nil; p = p.parent {
		if p.ended {
			return true
		}
	}
	return false
}
