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

// countSilence ends a supervisor that keeps using its runtime while nothing can be seen to happen, and the
// run with it. Each thing that a sound one does goes back to some event, so its silence is bounded by their number.
func (p *process) countSilence() {
	pl := p.player
	if pl.silence++; pl.silence > 1000 && pl.silence > 16*len(pl.trace.Events) && p.isSupervisor() {
		p.thread.Yield()
		pl.log(model.Exited, p.proc).Reason = reasonSpinning
		p.finish(model.CutOff)
	}
}
