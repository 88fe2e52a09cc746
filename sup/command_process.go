package sup

import (
	"cmp"
	"context"
	"os/exec"
	"runtime"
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
	finished   chan struct{} // ioErr is set

	status, ioErr error

	cancelled chan struct{} // the command's own context has ended, and asks for a stop

	terminateOnce, killOnce sync.Once
	terminated, killed      chan struct{}
	killedAt                time.Time
}

func (p Program) startOSProcess(cmd *exec.Cmd, c *child) (*osProcess, error) {
	target, err := p.prepareSignals(cmd)
	if err != nil {
		return nil, err
	}
	process := &osProcess{
		target: target,
		reaped: make(chan struct{}), groupEnded: make(chan struct{}), finished: make(chan struct{}),
		cancelled: make(chan struct{}), terminated: make(chan struct{}), killed: make(chan struct{}),
	}
	started := make(chan error)
	go process.run(cmd, c, started)
	return process, <-started
}

// run starts cmd, sends the outcome to started, and follows the process to its end.
func (p *osProcess) run(cmd *exec.Cmd, c *child, started chan<- error) {
	// Linux sends Pdeathsig when the thread that forked ends, and any goroutine that got this thread could end it.
	// The lock costs no further thread, as Wait blocks one anyway.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	outputDelay := cmp.Or(cmd.WaitDelay, pipeDelay)
	p.replaceCancel(cmd, c.owner.tree)
	input, output, err := startWithPipes(cmd)
	started <- err
	if err != nil {
		return
	}
	finishInput := input.feed(c, p.reaped)
	p.status = cmd.Wait()
	close(p.reaped)
	lives := p.target.groupProbe()
	for pause := shortestPoll; lives(); pause = min(2*pause, longestPoll) {
		time.Sleep(pause)
	}
	close(p.groupEnded)
	p.ioErr = cmp.Or(finishInput(), output.finish(outputDelay, p.killed))
	close(p.finished)
}

// stop asks the group to end, and waits for that or for the end of grace.
func (p *osProcess) stop(grace context.Context) {
	if grace.Err() == nil {
		p.terminate()
	}
	p.awaitFinish(grace)
}

// stopWithin stops the group when the supervisor has not asked for that, so it enforces the shutdown time itself.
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
	p.terminateOnce.Do(func() {
		if !isClosed(p.groupEnded) {
			p.target.terminate()
		}
		close(p.terminated)
	})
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

// killAndAwait kills the group, and reports whether step was closed in time.
// The time runs from the first kill, so that the waits for a pool overlap.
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
		return p.ioErr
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
