package simulated

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/sup/driver"
)

// wholeSeconds gives a supervisor the clock by which OTP counts restarts. Two restarts at 0.0s and 5.9s are then
// five seconds apart, and two at 0.9s and 6.0s are six. Shutdown times stay exact.
type wholeSeconds struct {
	driver.Self
	signalled bool          // the next deadline is a new one
	deadline  time.Duration // on the exact clock
	paused    bool
}

func (s *wholeSeconds) Now() time.Duration {
	if s.paused {
		return 0
	}
	return s.Self.Now().Truncate(time.Second)
}

func (s *wholeSeconds) Send(to driver.Process, m driver.Message) {
	s.signalled = s.signalled || m.Kind == driver.Signal
	s.Self.Send(to, m)
}

func (s *wholeSeconds) Receive(deadline time.Duration) (driver.Message, bool) {
	if deadline != driver.Never {
		if s.signalled {
			s.deadline, s.signalled = deadline+min(s.Self.Now()%time.Second, driver.Never-deadline), false
		}
		deadline = s.deadline
	}
	m, ok := s.Self.Receive(deadline)
	// After a call, sup compares the clock with its deadline, which a clock that jumps would pass too soon.
	s.paused = ok && deadline != driver.Never && m.Kind == driver.Request
	return m, ok
}

// window is how the supervisors of a run count restarts.
type window uint8

const (
	exactWindow window = iota
	secondsWindow
	longestWindow
)

// windowOf gives whole seconds to a plan that has only the timers and periods that OTP has. Any other could not run on
// wholeSeconds, so its supervisors get the longest window that OTP can have.
func windowOf(plan faults.Plan) window {
	if plan.Defaults == "" {
		return exactWindow
	}
	w := secondsWindow
	plan.Walk(func(n *faults.Node) {
		if n.HasBackoff() || n.StartTimeout != 0 || n.Period%time.Second != 0 {
			w = longestWindow
		}
	})
	return w
}
