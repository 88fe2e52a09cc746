package simulated

import "github.com/supsim/supsim/model"

// countStart ends a run that is to be cut off, or whose context is done.
func (p *process) countStart() {
	if p.player.log.CutOff() {
		p.thread.Halt()
	}
	const long = 30_000
	pl := p.player
	if len(pl.members) == long && pl.onLongRun != nil {
		pl.onLongRun()
	}
	p.heedContext(len(pl.members))
}

// OnLongRun has f called in each run that grows long. The run waits for it to return.
func (pl *player) OnLongRun(f func()) { pl.onLongRun = f }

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

// silence is what supervisors have done since the trace was last seen to grow.
type silence struct{ since, messages, uses int }

// busy is how much they may do before it is worth a look at the trace.
const busy = 1000

// countMessage counts the messages that supervisors have sent or waited for.
func (p *process) countMessage() {
	s := &p.player.silence
	if s.messages, s.uses = s.messages+1, 0; s.messages > busy {
		p.haltIfSpinning()
	}
}

// countUse counts their other uses of the runtime since the last message.
func (p *process) countUse() {
	if p.player.silence.uses++; p.player.silence.uses > busy {
		p.haltIfSpinning()
	}
}

// haltIfSpinning ends a supervisor that keeps busy while nothing can be seen to happen, and the run with it.
// Each message of a sound one goes back to some event, and so does each child that it looks at to serve one.
func (p *process) haltIfSpinning() {
	pl, events := p.player, len(p.player.log.Events)
	if s := &pl.silence; events != s.since {
		*s = silence{since: events}
	} else if max(s.messages, s.uses) > 16*events && p.IsSupervisor() {
		p.thread.Yield()
		pl.log.Exited(&p.life, reasonSpinning)
		p.finish(model.CutOff)
	}
}
