package recorder

// UnderWay reports whether a start, a stop, a timer or a call delays quiet. Those of orphans do not.
// A player that cannot see its supervisors' timers must check [Recorder.Delay] too.
func (r *Recorder) UnderWay() bool {
	for i := len(r.working) - 1; i >= 0; i-- {
		switch p := r.working[i]; {
		case !p.working():
			p.listed, r.working = false, without(r.working, i)
		case !p.orphan():
			return true
		}
	}
	for i := len(r.waiting) - 1; i >= 0; i-- {
		switch c := r.waiting[i]; {
		case !c.waiting():
			r.waiting = without(r.waiting, i)
		case !c.Caller.orphan() || !c.Callee.orphan() || c.Callee.Ended:
			return true
		}
	}
	return false
}

// Timing says whether a supervisor is waiting for a timer that may be a delay.
func (r *Recorder) Timing(p *Process, timing bool) {
	if p.timing = timing; timing {
		r.list(p)
	}
}

func (p *Process) working() bool { return !p.Ended && (!p.Started || p.Stopping || p.told || p.timing) }

func (c *Call) waiting() bool { return !c.Answered && !c.Caller.dead() }

func (r *Recorder) list(p *Process) {
	if !p.listed {
		p.listed, r.working = true, append(r.working, p)
	}
}

// without removes item i, and keeps the order of only those before it.
func without[T any](items []T, i int) []T {
	last := len(items) - 1
	items[i] = items[last]
	return items[:last]
}
