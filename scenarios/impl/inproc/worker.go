package inproc

import (
	"context"
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// command is a step that the driver hands to a worker: an exit, or a call to make.
type command struct {
	step        *faults.Step
	afterSignal bool // the stop signal arrived first
}

// send queues a command. The caller holds the lock.
func (p *Process) send(step *faults.Step) {
	p.commands = append(p.commands, command{step, p.ctx != nil && p.ctx.Err() != nil})
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

func (p *Process) work(ctx context.Context) error {
	defer p.End(errGone) // if the run ends first
	if !p.startPlayed() {
		if err := p.Setup(); err != nil {
			return err
		}
	}
	p.Ready()
	if reason := p.state.StartScript().Exit; reason != "" {
		return p.exit(ctx, reason, "")
	}
	for {
		step := p.nextCommand()
		switch {
		case step != nil && step.Do == faults.DoExit:
			return p.exit(ctx, step.Reason, step.Reason)
		case step != nil:
			p.run.mu.Lock()
			answered := p.run.callStep(p, step)
			p.run.mu.Unlock()
			if !p.await(answered) {
				return errGone
			}
			continue
		case ctx.Err() != nil:
			return p.obey(ctx)
		}
		select {
		case <-p.wake:
		case <-ctx.Done():
		case <-p.done:
			return errGone
		case <-p.run.over:
			return errGone
		}
	}
}

// nextCommand takes the oldest command, unless the stop signal is older.
func (p *Process) nextCommand() *faults.Step {
	p.run.mu.Lock()
	defer p.run.mu.Unlock()
	if len(p.commands) == 0 || p.commands[0].afterSignal {
		return nil
	}
	step := p.commands[0].step
	if step.Do != faults.DoExit { // an exit stays, for exit to find
		p.commands = p.commands[1:]
	}
	return step
}

// toldToExit returns the reason of the oldest exit command, if any. The caller holds the lock.
func (p *Process) toldToExit() (model.Reason, bool) {
	i := slices.IndexFunc(p.commands, func(c command) bool { return c.step.Do == faults.DoExit })
	if i < 0 {
		return "", false
	}
	return p.commands[i].step.Reason, true
}

// obey follows the stop script.
func (p *Process) obey(ctx context.Context) error {
	r := p.run
	signal := model.ReasonShutdown
	if reader, ok := r.library.(SignalReader); ok {
		signal = reader.Signal(ctx)
	}
	r.mu.Lock()
	gone := p.state.Ended
	if !gone {
		r.log.Signalled(&p.state, signal)
		r.wakeDriver()
	}
	r.mu.Unlock()
	script := p.state.StopScript()
	if gone || !p.scriptCall(script.Call) || !p.delayStop(script) {
		return errGone
	}
	if script.Reason != "" {
		return p.exit(ctx, script.Reason, signal)
	}
	return p.exit(ctx, signal, signal)
}

// delayStop waits out the stop script, or until an exit command, and reports whether the worker lived through it.
func (p *Process) delayStop(script faults.Stop) bool {
	var expired <-chan time.Time
	if !script.Hang {
		if script.After == 0 {
			return true
		}
		timer := time.NewTimer(script.After)
		defer timer.Stop()
		expired = timer.C
	}
	for {
		p.run.mu.Lock()
		_, told := p.toldToExit()
		p.run.mu.Unlock()
		if told {
			return true
		}
		select {
		case <-expired:
			return true
		case <-p.wake:
		case <-p.done:
			return false
		case <-p.run.over:
			return false
		}
	}
}

// exit ends the worker. A reason other than the one it was given is its own choice, so a fault.
func (p *Process) exit(ctx context.Context, reason, given model.Reason) error {
	r := p.run
	r.mu.Lock()
	if p.state.Ended || p.beingKilled {
		// Were a worker that is being killed to end by itself, the log could give one reason and its supervisor see another.
		r.mu.Unlock()
		p.await(nil)
		return errGone
	}
	if told, ok := p.toldToExit(); ok {
		reason = told
	} else if reason != given {
		r.log.Faulted(&p.state, reason)
	}
	p.end(Exit(reason))
	signalled := p.state.Stopping
	r.mu.Unlock()

	switch {
	case reason == model.ReasonNormal:
		return nil
	case reason == model.ReasonShutdown && given == reason && signalled:
		return ctx.Err()
	}
	return Exit(reason)
}

func (p *Process) scriptCall(whom faults.Callee) bool {
	if whom == faults.CallNobody || p.node.Type == model.Supervisor {
		return true
	}
	r := p.run
	r.mu.Lock()
	answered := r.call(nil, p, r.log.Callee(&p.state, whom), nil)
	r.mu.Unlock()
	return p.await(answered)
}

// await reports whether c was closed before the process or the run ended.
func (p *Process) await(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	case <-p.done:
	case <-p.run.over:
	}
	return false
}
