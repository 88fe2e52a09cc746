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
	if pl := p.player; heedsContext(n) {
		if pl.err = pl.ctx.Err(); pl.err != nil {
			p.thread.Halt()
		}
	}
}

func heedsContext(n int) bool { return n%256 == 255 }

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
	if events := len(pl.log.Events); events != pl.silence.since {
		pl.silence = silence{since: events}
	}
	if *count++; *count > 1000 && *count > 16*pl.silence.since && p.IsSupervisor() {
		p.thread.Yield()
		pl.log.Exited(&p.life, reasonSpinning)
		p.finish(model.CutOff)
	}
}

// silence is what supervisors have done since the last event.
type silence struct{ since, messages, uses int }
