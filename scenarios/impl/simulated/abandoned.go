package simulated

import (
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup/driver"
)

// abandonable is a process whose code runs on after a kill, as a goroutine's does. Only an exclusive child can tell
// the difference, so only its plans have these.
type abandonable process

func (a *abandonable) Alive() bool       { return (*process)(a).Alive() }
func (a *abandonable) Tag() any          { return (*process)(a).Tag() }
func (a *abandonable) Open() driver.Port { return a.player.Open() }

func (a *abandonable) AfterReturn(f func()) {
	if a.returned {
		f()
	} else {
		a.afterReturn = append(a.afterReturn, f)
	}
}

// handle is what sup knows p by.
func (p *process) handle() driver.Process {
	if p.player.abandons {
		return (*abandonable)(p)
	}
	return p
}

// processOf is the inverse of handle, and returns nil for nil.
func processOf(handle driver.Process) *process {
	if a, ok := handle.(*abandonable); ok {
		return (*process)(a)
	}
	p, _ := handle.(*process)
	return p
}

// runOn has the code of p, which is ending, return at a later step. The running process ends it.
func (p *process) runOn(running *process) {
	until := p.thread.Now()
	switch {
	case p == running || p.IsSupervisor():
	case !p.Started && running.thread.IntN(2) == 1: // the start heeds its context
	case !p.Started || p.Stopping:
		until = p.busyUntil
	case p.StopScript().Hang:
		until = sim.Never
	default:
		until = running.thread.After(p.StopScript().After)
	}
	if until == sim.Never {
		return
	}
	pl := p.player
	rest := pl.newProcess(remnant)
	rest.parent, rest.busyUntil = p, until
	rest.thread = running.thread.Spawn(pl.runFunc)
	pl.remnants++
}

// finishCode is the work of a remnant.
func (p *process) finishCode() {
	p.thread.Sleep(max(p.busyUntil-p.thread.Now(), 0))
	p.parent.returned = true
	for _, f := range p.parent.afterReturn {
		f()
	}
	p.player.remnants--
}
