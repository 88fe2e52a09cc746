package simulated

import "github.com/supsim/supsim/model"

// countStart cuts off a run that restarts forever, and ends one whose context is done.
func (p *process) countStart() {
	pl := p.player
	if pl.startsAgo++; pl.startsAgo > pl.plan.MaxStarts {
		p.finish(model.CutOff)
	}
	p.heedContext(int(pl.lastProc))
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
