package inproc

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Setup plays the start script of a worker, for a library whose children start in one function and run in
// another. It may take time, fail, return [ErrIgnore] or panic. After nil, [Process.Run] plays the rest.
func (p *Process) Setup() error {
	if !p.traced() {
		return nil
	}
	result, lived := p.playStart()
	switch {
	case !lived:
		p.End(errGone)
		return errGone
	case result == faults.StartIgnore:
		p.End(ErrIgnore)
	case result != faults.StartOK:
		p.End(errStart)
	default:
		p.run.mu.Lock()
		p.setUp = true
		p.run.mu.Unlock()
	}
	return startError(result)
}

// setUpPending reports whether a worker's start script has something left to do. A library that takes such a worker
// for ready has not waited for its start, and the trace must show that. The caller holds the lock.
func (p *Process) setUpPending() bool {
	if !p.traced() || p.setUp || p.node.Type != model.Worker {
		return false
	}
	script := p.run.log.Script(&p.state)
	return script != faults.Start{Exit: script.Exit}
}

// playStart plays a start script up to its result, and reports whether the process lived that long.
func (p *Process) playStart() (result faults.StartResult, lived bool) {
	r := p.run
	r.mu.Lock()
	p.scripted = true
	script := r.log.Script(&p.state)
	r.mu.Unlock()

	result = script.Result
	if script.After > 0 {
		timer := time.NewTimer(script.After)
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-p.done:
			return result, false
		case <-r.over:
			return result, false
		}
	}
	return result, p.scriptCall(script.Call) && (result != faults.StartHang || p.await(nil))
}

func (p *Process) startPlayed() bool {
	p.run.mu.Lock()
	defer p.run.mu.Unlock()
	return p.scripted
}

func startError(result faults.StartResult) error {
	switch result {
	case faults.StartOK:
		return nil
	case faults.StartIgnore:
		return ErrIgnore
	case faults.StartCrash:
		panic("scripted start crash")
	default:
	}
	return errStart
}
