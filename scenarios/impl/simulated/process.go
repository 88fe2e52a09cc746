package simulated

import (
	"errors"
	"runtime/debug"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// process is a [driver.Process]. Its own code sees it as a [self], and makes calls through it as a [port].
type process struct {
	player *player
	thread *thread
	role   role

	// These are for the members of the tree.
	life
	linked    bool // the end of its parent is still to be turned into a signal
	parent    *process
	blueprint *blueprint
	start     driver.Start
	script    faults.Start
	reason    model.Reason  // for an [exitReason] to point to
	signal    error         // that a worker is stopping for
	stopsAt   time.Duration // when that stop is over
	atExit    []func()
	reacts    bool // it has started without a stack
	failing   bool // it has started, and is to end with reason at stopsAt
	needed    []*process

	busyUntil   time.Duration // when its start or its stop would be over
	returned    bool          // its code has, if it is [abandonable]
	afterReturn []func()

	call      *call            // the one that it is making
	adds      *addition        // for an adder or a keeper
	monitored *process         // by its port
	stash     []driver.Message // what came during calls
	unstashed int
}

// life lets [self] have a method named Process.
type life = recorder.Process

type role uint8

const (
	member     role = iota // of the tree
	stepDriver             // plays the steps
	launcher               // starts the root
	caller                 // makes one call for the step driver
	adder                  // makes the calls of an addition
	keeper                 // makes them again for a child that has ended
	remnant                // is the code of its parent, which runs on after that has ended
)

func (p *process) Alive() bool {
	running := p.player.running()
	running.countUse()
	return running.thread.Alive(p.thread)
}

func (p *process) Tag() any          { return p.start.Tag }
func (p *process) Open() driver.Port { return p.player.Open() }

// record returns what the recorder knows of p, or nil if p is no member.
func (p *process) record() *recorder.Process {
	if p.role != member {
		return nil
	}
	return &p.life
}

// newProcess must be followed by a spawn with no switch between, so that both get the same number.
func (pl *player) newProcess(as role) *process {
	p := pl.processes.Next()
	atExit, stash := p.atExit[:0], p.stash[:0]
	*p = process{}
	p.player, p.role, p.atExit, p.stash, p.stopsAt = pl, as, atExit, stash, driver.Never
	return p
}

// spawn starts a member of the tree. The spawner is its parent, or for the root the launcher.
func (p *process) spawn(start *driver.Start, b *blueprint, at *recorder.Place) *process {
	pl := p.player
	p.thread.Yield()
	p.thread.Writes(scriptKey(at))
	p.countStart()
	child := pl.newProcess(member)
	pl.members = append(pl.members, child)
	pl.log.Starting(&child.life, p.record(), at, b.node)
	child.blueprint, child.start = b, *start
	if p.role == member {
		child.parent, child.linked = p, start.Link
	}
	if child.linked {
		child.thread = p.thread.SpawnLink(pl.runFunc)
	} else {
		child.thread = p.thread.Spawn(pl.runFunc)
		p.thread.Monitor(child.thread)
	}
	if !child.IsSupervisor() && !pl.needsStacks && !b.node.HoldsName() {
		child.thread.React(pl.reactFunc)
	}
	return child
}

func (p *process) run(t *thread) (reason error) {
	p.thread = t
	switch p.role {
	case member:
		if p.reacts {
			reason = p.work()
		} else {
			reason = p.exec()
		}
		t.Yield()
		p.end(p, reason)
	case stepDriver:
		p.drive()
	case launcher:
		p.player.startTree()
	case caller:
		p.makeCall()
	case adder:
		p.add()
	case keeper:
		p.keep()
	case remnant:
		p.finishCode()
	}
	return reason
}

func (p *process) exec() (err error) {
	var me driver.Self = (*self)(p)
	if p.player.window == secondsWindow && p.IsSupervisor() {
		me = &wholeSeconds{Self: me}
	}
	if p.player.needsStacks && p.Node.HasDependencies() && !p.Node.ActsAsWorker() {
		me = &dependentSupervisor{Self: me, p: p}
	}
	if wrap := p.player.defect.wrap; wrap != nil && p.IsSupervisor() {
		me = wrap(me)
	}
	returned, body := false, p.start.Body
	defer p.catch(&returned, &err)
	if b, ok := body.(*blueprint); ok {
		body = b.start // a frame less, which shows in the speed of a search
	}
	err, returned = body.Exec(me, p.start), true
	return err
}

// catch turns a panic into an error, so that a fault of sup fails one run and not the whole search.
func (p *process) catch(returned *bool, err *error) {
	// The panic that unwinds a killed process is the simulator's.
	if *returned || !p.thread.Alive(p.thread) {
		return
	}
	switch value := recover().(type) {
	case scriptedCrash:
		*err = errCrashed
	case leaveSup:
		*err = value.reason
	default:
		*err = &driver.PanicError{Value: value, Stack: debug.Stack()}
	}
}

// end notes that p ends, in the very step of the running process that ends it.
func (p *process) end(running *process, reason error) {
	if pool := p.parent; p.Started && pool != nil && pool.Pool {
		running.thread.Shares(outlineKey, uint32(pool.Proc)) // an outline sorts a pool's exits
	} else {
		running.thread.Writes(outlineKey)
	}
	if log := &p.player.log; p.Started {
		log.Exited(&p.life, reasonOf(reason))
	} else if result := failureOf(reason); result == model.StartError {
		log.NotStarted(&p.life, result, startFailure(reason))
	} else {
		log.NotStarted(&p.life, result, "")
	}
	p.player.names.exiting = true
	for _, f := range p.atExit {
		f()
	}
	p.player.names.exiting = false
	if p.player.abandons {
		p.runOn(running)
	}
}

// kill must follow a Yield.
func (p *process) kill(victim *process) {
	if p.thread.Alive(victim.thread) {
		victim.end(p, sup.ErrKilled)
		p.thread.Kill(victim.thread, sup.ErrKilled)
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
