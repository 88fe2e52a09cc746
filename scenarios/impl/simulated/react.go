package simulated

// Most workers wait only for a message, or for the end of their stop. They run without a stack of their own,
// which makes a search faster.

import (
	"errors"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup/driver"
)

// errStarted is what the code of such a worker returns once it has started.
var errStarted = errors.New("the worker goes on without a stack")

func (p *process) react(m *sim.Message[driver.Message]) sim.Reaction {
	var (
		ends   bool
		reason error
	)
	switch {
	case !p.reacts:
		if script := p.player.log.Script(&p.life); !startsAtOnce(&script) {
			return sim.Reaction{RunBody: true}
		}
		p.reacts = true
		reason = p.exec()
		ends = reason != errStarted //nolint:errorlint // it is returned as it is
	case m == nil:
		ends, reason = true, p.timeUp()
	case m.Exit && !p.translateExit(m):
	case p.leadsToCall(&m.Body):
		p.stash = append(p.stash, m.Body)
		return sim.Reaction{RunBody: true}
	default:
		ends, reason = p.heed(&m.Body)
	}
	if ends {
		p.thread.Yield()
		p.end(p, reason)
	}
	return sim.Reaction{Ends: ends, Reason: reason, Deadline: p.stopsAt}
}

func startsAtOnce(script *faults.Start) bool {
	return script.After <= 0 && script.Call == faults.CallNobody && script.Result != faults.StartHang && script.Exit == ""
}

func (p *process) leadsToCall(m *driver.Message) bool {
	return !p.Stopping && (m.Kind == driver.Signal && p.StopScript().Call != faults.CallNobody || m.Kind == driver.Request && exitStep(m) == nil)
}
