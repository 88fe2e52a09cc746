package simulated

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// recording is a player's means to note what sup says of itself. Nothing here lets the scheduler switch.
type recording struct {
	possible, on bool
	record       account.Record
	options      []sup.Option // in place of the player's
	inspector    sup.Inspector
	inspecting   bool
	snapshotCost int // of the run's snapshots so far
}

var epoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// RecordAccount makes the player an [account.Recorder]. A broken variant lies to sup, so it has no account.
func (pl *player) RecordAccount(on bool) {
	r := &pl.recording
	if !r.possible {
		return
	}
	if r.on, pl.defect.wrap = on, nil; on {
		pl.defect.wrap = func(s driver.Self) driver.Self { return watched{s.(*self)} }
	}
	if r.options == nil {
		r.options = append(slices.Clip(pl.options),
			sup.WithEvents(pl.noteEvent), sup.WithLogger(slog.New(logNoter{slog.DiscardHandler, &r.record})),
			sup.WithInspector(&r.inspector), sup.WithStopErrors(), sup.WithClock(wallClock{player: pl}))
	}
}

func (pl *player) Account() *account.Record {
	if !pl.recording.on {
		return nil
	}
	r := &pl.recording.record
	r.Epoch, r.Processes = epoch, r.Processes[:0]
	r.Waited = sup.Supervisor{Process: pastRoot{process: pl.root}}.Wait(context.Background())
	for _, p := range pl.members {
		r.Processes = append(r.Processes, account.Process{Handle: p, Tag: p.start.Tag, Exit: p.exit})
	}
	return r
}

func (r *recording) reset() { r.record.Notes, r.snapshotCost = r.record.Notes[:0], 0 }

// note adds a note by the running process, for the caller to fill in.
func (pl *player) note(kind account.Kind, about driver.Process) *account.Note {
	notes := &pl.recording.record.Notes
	*notes = append(*notes, account.Note{Kind: kind, Events: len(pl.log.Events), At: pl.sim.Now(), By: pl.running().Proc})
	n := &(*notes)[len(*notes)-1]
	if p, ok := about.(*process); ok {
		n.Child = p.Proc
	}
	return n
}

func (pl *player) noteEvent(e sup.Event) { pl.note(account.Reported, e.Process).Event = e }

func (pl *player) startTree() {
	if !pl.recording.on {
		_, _ = sup.Start(context.Background(), pl.tree.shell, pl.options...) // the trace has the outcome
		return
	}
	root, err := sup.Start(context.Background(), pl.tree.shell, pl.recording.options...)
	pl.note(account.StartReturned, root.Process).Err = err
}

// inspect takes a snapshot, and must be called only while no other process can run.
// It leaves some out in a large tree, so that their cost grows no faster than the trace.
func (pl *player) inspect() {
	const costPerEvent = 16
	r := &pl.recording
	if !r.on || r.snapshotCost > costPerEvent*len(pl.log.Events) {
		return
	}
	r.inspecting = true
	snapshot := r.inspector.Snapshot()
	r.inspecting, r.snapshotCost = false, r.snapshotCost+pl.log.Places()
	pl.note(account.Inspected, nil).Snapshot = &snapshot
}

// returned notes the error of a call, and returns it without what only a recorded run asks sup for.
func (c *call) returned(err error) error {
	c.result.Returned, c.result.Err = true, err
	if c.Op == model.Stop && err != nil && errors.As(err, new(*sup.StopError)) {
		return nil
	}
	return err
}
