package simulated

// Most workers never wait but for a message. They take their steps without a stack, as that makes a search faster.
// A recorded run does without this, so its exits pass through what sup has wrapped a worker in.

import (
	"errors"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup/driver"
)

// errStarted is what the code of such a worker returns once it has started.
var errStarted = errors.New("the worker goes on without a stack")

func (p *process) react(m *sim.Message[driver.Message]) (sim.Reaction, error) {
	var reason error
	switch {
	case m == nil:
		if script := p.player.log.Script(&p.life); !startsAtOnce(&script) {
			return sim.RunBody, nil
		}
		p.reacts = true
		if reason = p.exec(); reason == errStarted { //nolint:errorlint // it is returned as it is
			return sim.Wait, nil
		}
	case m.Exit && !p.translateExit(m) || m.Body.Kind != driver.Signal && m.Body.Kind != driver.Request:
		return sim.Wait, nil
	case p.Stopping:
		if step := exitStep(&m.Body); step != nil {
			reason = errorOf(&step.Reason)
			break
		}
		return sim.Wait, nil
	case m.Body.Kind == driver.Signal && stopsAtOnce(p.StopScript()):
		reason = p.stop(m.Body.Reason)
	case m.Body.Kind == driver.Signal && p.StopScript().Hang && p.StopScript().Call == faults.CallNobody:
		p.player.log.Signalled(&p.life, reasonOf(m.Body.Reason))
		return sim.Wait, nil
	case exitStep(&m.Body) != nil:
		reason = p.workerError(&exitStep(&m.Body).Reason)
	default:
		p.stash = append(p.stash, m.Body)
		return sim.RunBody, nil
	}
	p.thread.Yield()
	p.end(p, reason)
	return sim.End, reason
}

func startsAtOnce(script *faults.Start) bool {
	return script.After <= 0 && script.Call == faults.CallNobody && script.Result != faults.StartHang && script.Exit == ""
}

func stopsAtOnce(script faults.Stop) bool {
	return script.After <= 0 && !script.Hang && script.Call == faults.CallNobody
}
