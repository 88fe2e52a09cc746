package recorder

import (
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// LongestWait bounds what LongestTimer and Delay return, which keeps sums of them from overflowing a clock.
const LongestWait = 10 * 365 * 24 * time.Hour

// LongestTimer is the longest that any timer of a script or a supervisor could still run.
// A tree that has no event for longer than that is stuck.
func (r *Recorder) LongestTimer() time.Duration {
	longest := r.Delay()
	for _, p := range r.working {
		switch {
		case !p.working():
		case p.Started:
			longest = max(longest, p.StopScript().After, p.longest(shutdownTime))
		default:
			longest = max(longest, p.StartScript().After)
		}
	}
	// A worker in a call, or a supervisor, may have been told to stop with no event to show it.
	for _, c := range r.waiting {
		if c.waiting() && c.Caller != nil {
			longest = max(longest, c.Caller.longest(shutdownTime))
		}
	}
	r.supervisors = slices.DeleteFunc(r.supervisors, (*Process).dead)
	for _, p := range r.supervisors {
		if p.Started {
			longest = max(longest, p.longest(shutdownTime))
		}
	}
	return min(longest, LongestWait)
}

// Delay is the longest back-off that may be running, or 0. A back-off delays quiet, but no event shows it.
// So the player waits until the child starts again, or this much has passed in silence.
func (r *Recorder) Delay() time.Duration {
	r.dropRestarted()
	longest := r.groupDelay
	for _, at := range r.delayed {
		if !at.failed.orphan() { // the delays of a group add up
			longest = min(sum(longest, at.failed.longest(delayTime)), LongestWait)
		}
	}
	return longest
}

func (r *Recorder) dropRestarted() {
	r.delayed = slices.DeleteFunc(r.delayed, func(at *Place) bool {
		at.delayed = at.failed != nil
		return !at.delayed
	})
	if len(r.delayed) == 0 {
		r.groupDelay = 0
	}
}

// endFailure notes that a child starts again. If a call has done that, its group still waits out its delay too.
func (r *Recorder) endFailure(at *Place) {
	parent := at.failed.Parent
	if parent != nil && (r.reloads || parent.Node.Strategy == model.OneForAll || parent.Node.Strategy == model.RestForOne) {
		r.groupDelay = min(sum(r.groupDelay, at.failed.longest(delayTime)), LongestWait)
	}
	if at.failed = nil; r.groupDelay > 0 {
		r.dropRestarted()
	}
}

// DelayPassed says that [Recorder.Delay] has passed in silence, so that no back-off was running.
func (r *Recorder) DelayPassed() {
	for _, at := range r.delayed {
		at.failed = nil
	}
	r.groupDelay = 0
}

func restartsAfterFailure(node *faults.Node, reason model.Reason) bool {
	return node.HasBackoff() && (node.Restart == model.Permanent || node.Restart == model.Transient && !reason.Clean())
}

func (r *Recorder) noteFailure(p *Process) {
	if at := p.Place; (p.Node.HasBackoff() || r.reloads) && !p.orphan() {
		if at.failed = p; !at.delayed {
			at.delayed, r.delayed = true, append(r.delayed, at)
		}
	}
}

// longest returns the greatest of a duration in p's spec, and in every spec that a reload may have given to p.
func (p *Process) longest(of func(*faults.Node) time.Duration) time.Duration {
	if p.Parent == nil {
		return 0
	}
	longest := of(p.Node)
	for _, reload := range p.Parent.Place.reloads {
		for _, child := range reload.Children {
			if child.ID == p.Node.ID || reload.Strategy == model.Pool {
				longest = max(longest, of(child))
			}
		}
	}
	return longest
}

// shutdownTime is negative for the policies that set no timer.
func shutdownTime(node *faults.Node) time.Duration { return time.Duration(node.Shutdown) }

func delayTime(node *faults.Node) time.Duration {
	if !node.HasBackoff() {
		return 0
	}
	return max(node.Backoff.Min, node.Backoff.Max)
}
