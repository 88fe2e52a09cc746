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
	for step := pl.log.Step(pl.played); step != nil; step = pl.log.Step(pl.played) {
		p.heedContext(pl.played)
		if from := p.play(step); !step.Race {
			p.awaitQuiet(from)
		} else if step.Do == faults.DoWait {
			p.thread.Sleep(step.For)
		}
	}
	for next := p.thread.Settle(0); next != sim.Never; {
		next = p.thread.Settle(next)
	}
	pl.log.End(model.Finished, "")
}

// play plays a step, but for its wait. It returns the time from which quiet may follow.
func (p *process) play(step *faults.Step) time.Duration {
	pl := p.player
	pl.log.Begin(step)
	pl.afterRace, pl.racing = pl.racing, step.Race
	if pl.played++; step.Do == faults.DoWait {
		return p.thread.After(step.For)
	}
	p.thread.Yield()
	p.do(step)
	return 0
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
			sup.Supervisor{Process: victim.handle()}.Kill()
		} else {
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

// awaitQuiet waits for the first quiet point from the given time on, and perhaps plays further steps, each up to its
// own. It ends the run if none can come.
func (p *process) awaitQuiet(from time.Duration) {
	pl := p.player
	p.thread.SettleWhile(from, pl.settledFunc)
	if pl.stuck {
		p.finish(model.Stuck)
	}
}

// settled is the step driver's turn when nothing else can run before the next timer. It says whether to wait again.
func (pl *player) settled(next time.Duration) (from time.Duration, again bool) {
	if pl.remnants > 0 || pl.log.UnderWay() {
		pl.stuck = next == sim.Never
		return next, !pl.stuck
	}
	pl.log.Quiet()
	step := pl.log.Step(pl.played)
	if step == nil || step.Race || step.Do == faults.DoKill || heedsContext(pl.played) {
		return 0, false // those need the driver's own stack
	}
	return pl.running().play(step), true
}
