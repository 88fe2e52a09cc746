package sup

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/exec"
	"sync"
	"time"
)

const (
	// pipeDelay bounds the wait for pipes that a descendant outside the group holds open.
	pipeDelay = time.Second
	// killDelay bounds the wait after a kill, for a process that the kernel cannot end or a writer that blocks.
	killDelay = 2 * time.Second
	// Only a parent is told of a process's end, so the rest of a group is polled.
	shortestPoll, longestPoll = time.Millisecond, 25 * time.Millisecond
)

// osProcess is one run of a command, with its process group and its output.
type osProcess struct {
	target signalTarget

	// These are closed in this order.
	reaped     chan struct{} // status is set
	groupEnded chan struct{}
	finished   chan struct{} // outputErr is set

	status, outputErr error

	killOnce sync.Once
	killed   chan struct{}
	killedAt time.Time
}

func startOSProcess(cmd *exec.Cmd, stopSignal os.Signal) (*osProcess, error) {
	target, err := prepareSignals(cmd, stopSignal)
	if err != nil {
		return nil, err
	}
	cmd.WaitDelay = cmp.Or(cmd.WaitDelay, pipeDelay)
	output, err := startWithOutput(cmd)
	if err != nil {
		return nil, err
	}
	p := &osProcess{
		target: target,
		reaped: make(chan struct{}), groupEnded: make(chan struct{}), finished: make(chan struct{}),
		killed: make(chan struct{}),
	}
	go p.watch(cmd, output)
	return p, nil
}

func (p *osProcess) watch(cmd *exec.Cmd, output commandOutput) {
	if err := cmd.Wait(); !errors.Is(err, exec.ErrWaitDelay) { // with that one, the process itself succeeded
		p.status = err
	}
	close(p.reaped)
	lives := p.target.groupProbe()
	for pause := shortestPoll; lives(); pause = min(2*pause, longestPoll) {
		time.Sleep(pause)
	}
	close(p.groupEnded)
	p.outputErr = output.finish(cmd.WaitDelay, p.killed)
	close(p.finished)
}

// stop asks the group to end, and waits for that or for the end of grace.
func (p *osProcess) stop(grace context.Context) {
	if grace.Err() == nil {
		p.terminate()
	}
	p.awaitFinish(grace)
}

// stopWithin is a stop that the supervisor has not asked for, and so does not time.
func (p *osProcess) stopWithin(grace context.Context, shutdown Shutdown, now func() time.Duration) {
	if shutdown == Infinity {
		p.stop(grace)
		return
	}
	if shutdown != BrutalKill && grace.Err() == nil {
		p.terminate()
	}
	timeout, _ := shutdown.Timeout()
	poll := time.NewTicker(longestPoll)
	defer poll.Stop()
	for deadline := later(now(), timeout); now() < deadline && grace.Err() == nil; {
		select {
		case <-p.groupEnded:
			p.awaitFinish(grace)
			return
		case <-poll.C:
		}
	}
	if p.killAndAwait(p.groupEnded) {
		p.awaitFinish(grace)
	}
}

func (p *osProcess) awaitFinish(grace context.Context) {
	select {
	case <-p.finished:
	case <-grace.Done():
	}
}

// terminate and kill leave a group alone once it has ended, as its id may have gone to another.
func (p *osProcess) terminate() {
	if !isClosed(p.groupEnded) {
		p.target.terminate()
	}
}

func (p *osProcess) kill() {
	p.killOnce.Do(func() {
		if !isClosed(p.groupEnded) {
			p.target.kill()
		}
		p.killedAt = time.Now()
		close(p.killed)
	})
}

// killAndAwait reports whether step was reached. The time runs from the first kill, so that the waits for a pool overlap.
func (p *osProcess) killAndAwait(step <-chan struct{}) bool {
	p.kill()
	select {
	case <-step:
	case <-time.After(killDelay - time.Since(p.killedAt)):
	}
	return isClosed(step)
}

// reason is the exit reason of a process that has been reaped.
func (p *osProcess) reason() error {
	if p.status == nil && isClosed(p.finished) {
		return p.outputErr
	}
	return p.status
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
