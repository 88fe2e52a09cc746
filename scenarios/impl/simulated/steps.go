package simulated

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// drive plays the plan. Whatever could block is left to other processes, so that it can always end the run.
func (p *process) drive() {
	pl := p.player
	pl.launcher = pl.newProcess(launcher)
	pl.launcher.thread = p.thread.Spawn(pl.runFunc)
	p.awaitQuiet(0)
	for i := 0; pl.log.Step(i) != nil; i++ {
		p.heedContext(i)
		p.play(pl.log.Step(i))
	}
	for next := p.thread.Settle(0); next != sim.Never; {
		next = p.thread.Settle(next)
	}
	pl.log.End(model.Finished, "")
}

func (p *process) play(step *faults.Step) {
	p.player.log.Begin(step)
	p.player.afterRace, p.player.racing = p.player.racing, step.Race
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
		p.awaitQuiet(p.thread.After(step.For))
	}
}

func (p *process) do(step *faults.Step) {
	pl := p.player
	addressee := pl.log.Addressee(step)
	if addressee != nil {
		if p.thread.Reads(latestKey(addressee)); addressee.Latest != nil {
			p.thread.Alive(pl.member(addressee.Latest).thread) // for an explorer to know that it matters
		}
	}
	task, target := pl.log.Take(step, addressee)
	reloads := step.Do == faults.DoReload && task != recorder.Nothing
	if reloads || step.Do == faults.DoOutage {
		p.thread.Writes(scriptKey(pl.log.Find(step.Path)))
	}
	if reloads && step.Result == faults.StartOK {
		pl.compileReload(step.Spec)
	}
	switch task {
	case recorder.Tell:
		p.thread.Send(pl.member(target).thread, driver.Message{Kind: driver.Request, Body: step})
	case recorder.Kill:
		if victim := pl.member(target); victim.IsSupervisor() {
			p.audited("Kill", sup.Supervisor{Process: victim.handle()}.Kill)
			p.notePort("Kill")
		} else {
			victim.lingers = pl.mayLinger(victim, step)
			p.kill(victim)
		}
	case recorder.MakeCall:
		c := p.beginStepCall(step)
		agent := pl.newProcess(caller)
		agent.call = c
		agent.thread = p.thread.Spawn(pl.runFunc)
	case recorder.Nothing:
	}
}

// awaitQuiet waits for the first quiet point from the given time on. It ends the run if none can come.
func (p *process) awaitQuiet(from time.Duration) {
	for next := p.thread.Settle(from); p.player.busy(); next = p.thread.Settle(next) {
		if next == sim.Never {
			p.finish(model.Stuck)
		}
	}
	p.player.log.Quiet()
}

func (pl *player) busy() bool {
	pl.inspect()
	return pl.log.UnderWay()
}
