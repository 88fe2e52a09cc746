package sup

import (
	"slices"
	"sync"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// roster holds a supervisor's children and their delays. Only that supervisor changes it. It does so under the lock,
// which it never holds while it waits, so that a snapshot can read the roster at any time.
type roster struct {
	mu sync.Mutex
	childList
	delays delays
	lost   []*child      // the temporary children of the Spec that gave up; only snapshots still list them
	now    time.Duration // a copy of the time, renewed after every wait, as the clock is slow to read
}

func (r *roster) add(c *child) {
	r.mu.Lock()
	r.childList.add(c)
	r.mu.Unlock()
}

func (r *roster) remove(c *child) {
	r.mu.Lock()
	r.change(c, Undefined)
	r.unlink(c)
	c.dropArg()
	r.mu.Unlock()
}

func (r *roster) set(c *child, state State) {
	r.mu.Lock()
	r.change(c, state)
	r.mu.Unlock()
}

// setRunning also takes the spec, since a pool learns only from a start whether it has started a supervisor.
func (r *roster) setRunning(c *child, p driver.Process, spec *Child) {
	r.mu.Lock()
	r.change(c, Running)
	r.clearGaveUp(c)
	c.process, c.spec, c.exited, c.reason = p, spec, false, nil
	c.pending = false
	r.mu.Unlock()
}

func (r *roster) change(c *child, state State) {
	if x := c.extras.Load(); x != nil && state != Restarting {
		r.delays.drop(c)
		x.held = false
	}
	r.count(c, -1)
	c.state = state
	r.count(c, +1)
	if state == Undefined {
		c.process, c.exited = nil, false
	}
	if c.shown != state {
		r.noteEndOfRun(c)
		c.shown, c.since = state, r.now
	}
}

// show changes only the state that a snapshot gives.
func (r *roster) show(c *child, state State) {
	r.mu.Lock()
	r.noteEndOfRun(c)
	c.shown, c.since = state, r.now
	if state == Starting {
		c.attempts = max(c.attempts, c.attempts+1) // it does not wrap around
	}
	r.mu.Unlock()
}

// noteEndOfRun comes before a change of the state that is shown. A run that is too short to reset a back-off
// is only an attempt within an outage.
func (r *roster) noteEndOfRun(c *child) {
	if x := c.extras.Load(); x != nil && c.shown == Running && r.now-c.since > x.steady {
		x.downSince = r.now
	}
}

// noteError makes the reason of c its last error.
func (r *roster) noteError(c *child) {
	x := c.more()
	r.mu.Lock()
	if x.lastError == nil {
		x.downSince = r.now
	}
	x.lastError, x.lastErrorAt = c.reason, r.now
	r.mu.Unlock()
}

// noteGaveUp marks a child that has given up and will stay down.
func (r *roster) noteGaveUp(c *child) {
	r.mu.Lock()
	defer r.mu.Unlock()
	c.more().gaveUp = true
	if c.spec.Restart == Temporary && !c.added {
		r.lost = append(r.lost, c)
	}
}

// forgive clears that mark from a child that is now down on purpose.
func (r *roster) forgive(c *child) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.clearGaveUp(c)
}

// forgetLost drops the lost children whose ids are not in keep.
func (r *roster) forgetLost(keep map[string]bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lost = slices.DeleteFunc(r.lost, func(old *child) bool { return !keep[old.spec.ID] })
}

func (r *roster) clearGaveUp(c *child) {
	if x := c.extras.Load(); x != nil {
		x.gaveUp = false
	}
	r.lost = slices.DeleteFunc(r.lost, func(old *child) bool { return old.spec.ID == c.spec.ID })
}

func (r *roster) admit(c *child, forever bool) *delay {
	r.mu.Lock()
	defer r.mu.Unlock()
	if forever {
		return foreverDelay(c)
	}
	return r.delays.admit(c)
}

func (r *roster) schedule(d *delay, now, length time.Duration) {
	r.mu.Lock()
	r.delays.schedule(d, now, length)
	r.mu.Unlock()
}

func (r *roster) endDelay(c *child) {
	r.mu.Lock()
	r.delays.drop(c)
	r.mu.Unlock()
}
