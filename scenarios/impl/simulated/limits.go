package simulated

import "github.com/supsim/supsim/model"

// countStart ends a run that is to be cut off, or whose context is done.
func (p *process) countStart() {
	if p.player.log.CutOff() {
		p.thread.Halt()
	}
	p.heedContext(len(p.player.members))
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
	if events := len(pl.log.Events); events != pl.silentSince {
		pl.silentSince, pl.silence = events, 0
	}
	if pl.silence++; pl.silence > 1000 && pl.silence > 16*pl.silentSince && p.IsSupervisor() {
		p.thread.Yield()
		pl.log.Exited(&p.life, reasonSpinning)
		p.finish(model.CutOff)
	}
}
