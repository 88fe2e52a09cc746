package simulated

import "github.com/supsim/supsim/model"

// firstLook is the number of starts at which a run is first searched for repetition. Each doubling brings another look.
const firstLook = 1024

// countStart cuts off a run that repeats itself or has used up its starts, and ends one whose context is done.
func (p *process) countStart() {
	pl := p.player
	pl.startsAgo++
	switch n := pl.startsAgo; {
	case n > pl.plan.MaxStarts:
		p.cutOff(model.CutAtMaxStarts)
	case n >= firstLook && n&(n-1) == 0 && pl.repeatsItself():
		p.cutOff(model.CutAtRepetition)
	}
	p.heedContext(int(pl.lastProc))
}

// cutOff ends the run, and does not return.
func (p *process) cutOff(why model.Reason) {
	e := p.player.log(model.Ended, 0)
	e.Ending, e.Reason = model.CutOff, why
	p.thread.Halt()
}

// heedContext looks at the context now and then, as n counts up.
func (p *process) heedContext(n int) {
	if pl := p.player; n%256 == 255 {
		if pl.err = pl.ctx.Err(); pl.err != nil {
			p.thread.Halt()
		}
	}
}

// reasonSpinning is no supervisor's legal reason to exit.
const reasonSpinning = "spinning without effect"

// countMessage counts the messages that supervisors have sent or waited for since the last event.
func (p *process) countMessage() {
	p.player.silence.uses = 0
	p.haltIfSpinning(&p.player.silence.messages)
}

// countUse counts their other uses of the runtime since the last message or event.
func (p *process) countUse() { p.haltIfSpinning(&p.player.silence.uses) }

// haltIfSpinning ends a supervisor that keeps busy while nothing can be seen to happen, and the run with it.
// Each message of a sound one goes back to some event, and so does each child that it looks at to serve one.
func (p *process) haltIfSpinning(count *int) {
	pl := p.player
	if *count++; *count > 1000 && *count > 16*len(pl.trace.Events) && p.isSupervisor() {
		p.thread.Yield()
		pl.log(model.Exited, p.proc).Reason = reasonSpinning
		p.finish(model.CutOff)
	}
}

// silence is what supervisors have done since the last event.
type silence struct{ messages, uses int }
