package inproc

import (
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Setup plays the start script of a worker, for a library whose children start in one function and run in
// another. It may take time, fail, return [ErrIgnore] or panic. After nil, [Process.Run] plays the rest.
func (p *Process) Setup() error {
	if p.id == 0 {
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
	if p.id == 0 || p.setUp || p.node.Type != model.Worker {
		return false
	}
	return p.start != faults.Start{Exit: p.start.Exit} || p.run.now() < p.place.outageEnd
}

// playStart plays a start script up to its result, and reports whether the process lived that long.
func (p *Process) playStart() (result faults.StartResult, lived bool) {
	r := p.run
	result = p.start.Result
	r.mu.Lock()
	p.scripted = true
	if r.now() < p.place.outageEnd {
		result = faults.StartError
	}
	r.mu.Unlock()

	if p.start.After > 0 {
		timer := r.clock.Timer(p.start.After)
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-p.done:
			return result, false
		case <-r.over:
			return result, false
		}
	}
	return result, p.scriptCall(p.start.Call) && (result != faults.StartHang || p.await(nil))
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
