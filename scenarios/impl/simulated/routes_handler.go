package simulated

// These are the routes on which the event handler is slow, or absent.

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// backdate has an exit or a reload arrive a moment ago. The event handler, or Init, then seems to take that time.
func (s *watched) backdate(m *driver.Message, from *process) {
	reloads := m.Kind == driver.Request && from.call != nil && from.call.Op == model.Reload
	if s.player.routes.has(slowHandler) && !s.player.delays && (m.Kind == driver.Exit || reloads) {
		m.SetArrival(s.thread.Now() - 1)
	}
}

// playWithoutHandler plays the run again with no event handler, which the audit cannot do without.
// Its snapshots and its log must be the same.
func (pl *player) playWithoutHandler(plan faults.Plan, schedule []int) error {
	if pl.twin == nil {
		pl.twin = newPlayer(defect{})
		pl.twin.recording.possible, pl.twin.recording.noHandler = true, true
		pl.twin.RecordAccount(true)
	}
	if _, err := pl.twin.Play(pl.ctx, plan, sim.NewReplay(schedule)); err != nil {
		return err
	}
	with, without := &pl.recording, &pl.twin.recording
	var wrong string
	switch {
	case with.record.CutShort:
	case with.logLines != without.logLines:
		wrong = fmt.Sprintf("sup logs %d lines with an event handler, and %d without one", with.logLines, without.logLines)
	case !slices.EqualFunc(with.snapshots(), without.snapshots(), sameStatus):
		wrong = "sup's snapshots change when it has no event handler"
	}
	if wrong != "" {
		with.record.Notes = append(with.record.Notes, account.Note{Kind: account.Misused, Events: len(pl.log.Events), Text: wrong})
	}
	return nil
}

func (r *recording) snapshots() (roots []sup.Status) {
	for i := range r.record.Notes {
		if snapshot := r.record.Notes[i].Snapshot; snapshot != nil {
			roots = append(roots, snapshot.Root)
		}
	}
	return roots
}

// sameStatus leaves out the errors themselves, as each run has its own.
func sameStatus(a, b sup.Status) bool {
	return a.ID == b.ID && a.State == b.State && a.Restarts == b.Restarts && a.Since.Equal(b.Since) &&
		a.LastErrorAt.Equal(b.LastErrorAt) && a.NextAttempt.Equal(b.NextAttempt) && slices.EqualFunc(a.Children, b.Children, sameStatus)
}
