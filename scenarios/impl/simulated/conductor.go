package simulated

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup/driver"
)

// conduct plays the plan. Whatever could block is left to other processes, so that it can always end the run.
func (p *process) conduct() {
	pl := p.player
	pl.launcher = pl.newProcess(launcher)
	pl.launcher.thread = p.thread.Spawn(pl.runFunc)
	p.awaitQuiet(0)
	for i := range pl.plan.Steps {
		p.heedContext(i)
		p.play(&pl.plan.Steps[i])
	}
	pl.lastStep = faults.Step{Do: faults.DoStop, Path: pl.top.id, Reason: model.ReasonShutdown}
	p.play(&pl.lastStep)
	for next := p.thread.Settle(0); next != sim.Never; {
		next = p.thread.Settle(next)
	}
	pl.log(model.Ended, 0)
}

func (p *process) play(step *faults.Step) {
	p.player.startsAgo = 0
	if step.Do == faults.DoWait {
		p.player.waitEnd = p.thread.After(step.For)
	}
	switch {
	case step.Do != faults.DoWait:
		p.thread.Yield()
		p.do(step)
		if !step.Race {
			p.awaitQuiet(0)
		}
	case step.Race:
		p.thread.Sleep(step.For)
	default:
		p.awaitQuiet(p.player.waitEnd)
	}
}

func (p *process) do(step *faults.Step) {
	pl := p.player
	switch step.Do {
	case faults.DoExit:
		if worker := p.livingAt(step.Path); worker != nil && !worker.isSupervisor() {
			pl.log(model.Faulted, worker.proc).Reason = step.Reason
			p.thread.Send(worker.thread, driver.Message{Kind: driver.Request, Body: step})
		}
	case faults.DoKill:
		if victim := p.livingAt(step.Path); victim != nil {
			pl.log(model.Faulted, victim.proc).Reason = model.ReasonKilled
			p.kill(victim)
		}
	case faults.DoOutage:
		at := pl.atlas.find(step.Path)
		p.thread.Writes(at.scriptKey())
		at.outageEnd = max(at.outageEnd, p.thread.After(step.For))
	default:
		p.order(step)
	}
}

// order has a call made, by a worker or by a new process.
func (p *process) order(step *faults.Step) {
	pl := p.player
	if step.From == "" {
		p.setReload(step)
		c := p.beginStepCall(step)
		agent := pl.newProcess(caller)
		agent.call = c
		agent.thread = p.thread.Spawn(pl.runFunc)
	} else if worker := p.livingAt(step.From); worker != nil && !worker.isSupervisor() {
		p.setReload(step)
		p.thread.Send(worker.thread, driver.Message{Kind: driver.Request, Body: step})
	}
}

func (p *process) setReload(step *faults.Step) {
	if step.Do != faults.DoReload {
		return
	}
	pl := p.player
	at := pl.atlas.find(step.Path)
	p.thread.Writes(at.scriptKey())
	if at.reloadResult = step.Result; step.Result == faults.StartOK {
		at.reloaded = pl.blueprints.next()
		at.reloaded.node = step.Spec
		pl.configure(at.reloaded)
	}
}

func (p *process) livingAt(path string) *process {
	if latest := p.latestAt(p.player.atlas.find(path)); latest != nil && p.thread.Alive(latest.thread) {
		return latest
	}
	return nil
}

// awaitQuiet waits for the first quiet point from the given time on. It ends the run if none can come.
func (p *process) awaitQuiet(from time.Duration) {
	for next := p.thread.Settle(from); p.player.busy(); next = p.thread.Settle(next) {
		if next == sim.Never {
			p.finish(model.Stuck)
		}
	}
	p.player.log(model.Quiet, 0)
}

// busy reports whether a start, a stop, a delay or a call holds off quiet.
// A process that does not is dropped from the list, until it begins another.
func (pl *player) busy() bool {
	pl.inspect()
	for last := len(pl.underWay) - 1; last >= 0; last-- {
		if pl.underWay[last].holdsOffQuiet() {
			return true
		}
		pl.underWay = pl.underWay[:last]
	}
	return false
}

func (p *process) holdsOffQuiet() bool {
	switch {
	case p.ended:
		return false
	case p.call != nil:
		return !p.orphan() || !p.call.callee.orphan()
	}
	return p.role == member && (!p.started || p.stopping || p.timing) && !p.orphan()
}
