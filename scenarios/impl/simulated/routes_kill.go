package simulated

// These are the routes on which a kill is as on goroutines, and on which a start runs out of time.

import (
	"slices"
	"time"

	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sup/driver"
)

// outliving is a [driver.Abandonable]. Its code ends with a kill all the same, but sup hears of that only later.
type outliving process

func (o *outliving) Alive() bool             { return (*process)(o).Alive() }
func (o *outliving) Tag() any                { return (*process)(o).Tag() }
func (o *outliving) Runtime() driver.Runtime { return o.player }

func (o *outliving) AfterReturn(f func()) {
	r := &o.player.recording
	r.abandoned = append(r.abandoned, abandonedRun{(*process)(o), f})
}

type abandonedRun struct {
	process     *process
	afterReturn func()
}

// handle is what sup knows p by.
func (p *process) handle() driver.Process {
	if p.player.routes.has(outlivesKill) {
		return (*outliving)(p)
	}
	return p
}

// processOf is the inverse of handle, and returns nil for nil.
func processOf(handle driver.Process) *process {
	if o, ok := handle.(*outliving); ok {
		return (*process)(o)
	}
	p, _ := handle.(*process)
	return p
}

// returnAbandoned lets about half of the abandoned runs that have ended return.
func (pl *player) returnAbandoned() {
	r := &pl.recording
	r.abandoned = slices.DeleteFunc(r.abandoned, func(run abandonedRun) bool {
		returns := run.process.Ended && (int(run.process.Proc)+len(pl.log.Events))%2 == 0
		if returns {
			pl.note(account.Returned, run.process)
			run.afterReturn()
		}
		return returns
	})
}

// timesOut reports whether m is the failure of a start just at its deadline. The supervisor is then told that the time
// has run out, and gets m only as the effect of its kill. The trace is the same.
func (s watched) timesOut(m driver.Message, deadline time.Duration) bool {
	p := s.awaited
	if p == nil || m.Kind != driver.Exit || processOf(m.From) != p || p.exit != errFailed || p.IsSupervisor() || deadline != s.thread.Now() { //nolint:errorlint // a script returns it as it is
		return false
	}
	p.timedOut, s.overdue = true, p
	return true
}

// receiveOverdue must follow the kill of the start that has run out of time.
func (s watched) receiveOverdue() driver.Message {
	p := s.overdue
	if s.overdue = nil; p.exit != driver.ErrKilled { //nolint:errorlint // it is set as it is
		s.player.note(account.Misused, nil).Text = "the start of " + p.Place.Path() + " ran out of time, and was not killed"
	}
	return driver.Message{Kind: driver.Exit, From: p.handle(), Reason: p.exit}
}
