package simulated

// These are the routes on which a kill is as on goroutines, and on which a start runs out of time.

import (
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sup/driver"
)

// outliving is a [driver.Abandonable]. Its code ends with a kill all the same, but sup hears of that only later.
type outliving process

func (o *outliving) Alive() bool             { return (*process)(o).Alive() }
func (o *outliving) Tag() any                { return (*process)(o).Tag() }
func (o *outliving) Runtime() driver.Runtime { return o.player }

func (o *outliving) AfterReturn(f func()) {
	switch pl, run := o.player, (abandonedRun{(*process)(o), f}); {
	case !pl.routes.has(extras) || o.stopAsked && !o.IsSupervisor() && o.parent == pl.root && o.parent.Pool: // no start waits for it
		pl.recording.abandoned = append(pl.recording.abandoned, run)
	case o.lingers:
		pl.recording.lingering = &run
	default: // it would hold an exclusive child back
		pl.returnRun(run)
	}
}

func (pl *player) returnRun(run abandonedRun) {
	pl.note(account.Returned, run.process)
	pl.recording.returning = true
	run.afterReturn()
	pl.recording.returning = false
	pl.running().notePort("the return of an abandoned run")
}

// release hands a supervisor the word that its child may start, ahead of its mailbox.
func (s *watched) release(m driver.Message) {
	if s.released = append(s.released, m); s.player.recording.lingering != nil {
		s.player.misused(s.Place.Path() + " released an exclusive child before its abandoned run had returned")
	}
}

// mayLinger reports whether a worker that a step is about to kill can hold its successor back with no effect on the
// trace. That takes a supervisor which has nothing else to do, and restarts it alone.
func (pl *player) mayLinger(victim *process, step *faults.Step) bool {
	if !pl.routes.has(extras) || pl.routes.reloads || pl.delays || !pl.atRest(victim, step) {
		return false
	}
	strategy := victim.parent.Node.Strategy
	return strategy == model.OneForOne || strategy == model.Pool
}

// returnLingering comes before any message that follows such a kill, or sooner.
func (pl *player) returnLingering() {
	if run := pl.recording.lingering; run != nil {
		pl.recording.lingering = nil
		pl.returnRun(*run)
	}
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
			pl.returnRun(run)
		}
		return returns
	})
}

// timesOut reports whether m is the failure of a start just at its deadline. The supervisor is then told that the time
// has run out, and gets m only as the effect of its kill. The trace is the same.
func (s *watched) timesOut(m driver.Message, deadline time.Duration) bool {
	p := s.awaited
	if p == nil || m.Kind != driver.Exit || processOf(m.From) != p || p.exit != errFailed || p.IsSupervisor() || deadline != s.thread.Now() { //nolint:errorlint // a script returns it as it is
		return false
	}
	p.timedOut, s.overdue = true, p
	return true
}

// receiveOverdue must follow the kill of the start that has run out of time.
func (s *watched) receiveOverdue() driver.Message {
	p := s.overdue
	if s.overdue = nil; p.exit != driver.ErrKilled { //nolint:errorlint // it is set as it is
		s.player.misused("the start of " + p.Place.Path() + " ran out of time, and was not killed")
	}
	return driver.Message{Kind: driver.Exit, From: p.handle(), Reason: p.exit}
}
