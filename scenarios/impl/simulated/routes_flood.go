package simulated

// These are the routes on which calls pour in on a supervisor that is busy.

import (
	"fmt"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// flood is a stream of requests during a start: some that stay, and then many that have been withdrawn.
// sup cannot read them, and drops them at their turn. It must drop the withdrawn sooner, at a cost that is linear.
type flood struct {
	sent    int
	asked   int // how often sup has looked whether a request is withdrawn
	checked bool
}

const (
	floodSize = 180
	// floodBefore keeps a flood to the first events of a run, when no queue can have room for it yet.
	floodBefore = 30
)

type floodRequest struct {
	flood     *flood
	withdrawn bool
}

func (r floodRequest) Withdrawn() bool {
	r.flood.asked++
	return r.withdrawn
}

// floodRequest returns the next request of the supervisor's one flood, if that is under way.
func (s *watched) floodRequest() (m driver.Message, ok bool) {
	const mostAskedPerRequest = 5
	pl, f := s.player, &s.flood
	switch events := len(pl.log.Events); {
	case !pl.routes.has(floods) || f.checked || f.sent == 0 && (s.awaited == nil || pl.delays || events >= floodBefore):
	case f.sent < floodSize:
		f.sent++
		return driver.Message{Kind: driver.Request, Body: floodRequest{f, f.sent > events}}, true
	default:
		if f.checked = true; f.asked == 0 || f.asked > mostAskedPerRequest*floodSize {
			pl.misused(fmt.Sprintf("%s looked %d times for withdrawn calls among %d: it keeps them, or its work is not linear", s.Place.Path(), f.asked, floodSize))
		}
	}
	return m, false
}

// floodedOut has a wait for a stop end in a call just after its deadline, as under a flood, in place of a timeout.
func (s *watched) floodedOut(deadline time.Duration) driver.Message {
	s.overran, s.late = deadline, 1
	return s.extraRequest()
}

func (s *watched) Now() time.Duration { return s.self.Now() + s.late }

// checkFlood demands that a supervisor does not wait again for a deadline that has passed.
func (s *watched) checkFlood(deadline time.Duration) {
	if deadline == s.overran {
		s.player.misused(s.Place.Path() + " let a call put off a kill that was due")
	}
	s.overran, s.late = notOverrun, 0
}

const notOverrun time.Duration = -1
