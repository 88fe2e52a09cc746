package simulated

// This is the route on which a supervisor panics.

import (
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// unreadSignal is the panic of a supervisor that was about to read a stop signal. It ends with the signal's reason.
type unreadSignal struct{ reason error }

// mayPanic has an idle supervisor panic at a stop signal. Its children are owed the same orderly stop.
func (s *watched) mayPanic(m driver.Message, deadline time.Duration) {
	if m.Kind == driver.Signal && s.player.routes.has(ownPanic) && s.awaited == nil && s.stopping == 0 && deadline == driver.Never {
		panic(unreadSignal{m.Reason})
	}
}
