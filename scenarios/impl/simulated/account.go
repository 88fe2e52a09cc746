package simulated

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// recording is a player's means to note what sup says of itself. Nothing here lets the scheduler switch.
type recording struct {
	possible, on    bool
	record          account.Record
	names           []string     // that supervisors have had
	overflow        account.Note // takes the notes that there is no room for
	abandoned       []abandonedRun
	lingering       *abandonedRun // that holds an exclusive child back
	returning       bool          // sup is hearing that a run has returned
	extraCalls      []func()      // that end them
	noHandler       bool
	reported        int // the note of the latest event
	logLines        int
	schedule        sim.Recorder
	inspector       sup.Inspector
	snapshot        func(*sup.Inspector) sup.Snapshot
	inspecting      bool
	handlerPanicked bool
	snapshotCost    int // of the run's snapshots so far
}

var epoch = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// RecordAccount makes the player an [account.Recorder]. A broken variant lies to sup, so it has no account.
func (pl *player) RecordAccount(on bool) {
	r := &pl.recording
	if !r.possible {
		return
	}
	if r.on, pl.defect.wrap = on, nil; on {
		pl.defect.wrap = watch
	}
}

// recordingOptions take the place of the player's.
func (pl *player) recordingOptions() []sup.Option {
	r := &pl.recording
	options := append(make([]sup.Option, 0, 12), sup.WithRuntime(pl), sup.WithLogger(nil),
		sup.WithInspector(&r.inspector), sup.WithStopErrors(), sup.WithClock(wallClock{player: pl}))
	add := func(applies bool, option sup.Option) {
		if applies {
			options = append(options, option)
		}
	}
	add(!r.noHandler, sup.WithEvents(pl.noteEvent))
	add(!pl.routes.has(noLogger), sup.WithLogger(slog.New(logNoter{slog.DiscardHandler, pl})))
	add(!pl.routes.has(ownRegistry), sup.WithRegistry(&pl.names))
	add(pl.routes.has(timeouts), sup.WithStartTimeout(pl.routes.treeTimeout()))
	add(pl.routes.has(cleanErrors), sup.WithCleanErrors(errListed))
	add(pl.routes.has(labels), sup.WithPprofLabels())
	return options
}

func (pl *player) Account() *account.Record {
	if !pl.recording.on {
		return nil
	}
	r := &pl.recording.record
	r.Epoch, r.Processes, r.Given = epoch, r.Processes[:0], pl.routes.given
	r.Logs, r.Labels, r.Abandons = !pl.routes.has(noLogger), pl.routes.has(labels), pl.routes.has(outlivesKill)
	for _, p := range pl.members {
		if r.CutShort && p.Proc > maxNotes {
			break
		}
		r.Processes = append(r.Processes, account.Process{
			Handle: p.handle(), Tag: p.start.Tag, Again: p.start.Again, Exit: p.exit, Outcome: p.outcome, Unsafe: p.unsafe,
			TimedOut: p.timedOut, Lingered: p.lingers,
		})
	}
	return r
}

func (r *recording) reset() {
	r.record.Notes, r.record.CutShort, r.snapshotCost, r.names = r.record.Notes[:0], false, 0, r.names[:0]
	r.handlerPanicked, r.abandoned, r.lingering, r.logLines = false, r.abandoned[:0], nil, 0
}

func (r *recording) endExtraCalls() {
	for _, end := range r.extraCalls {
		end()
	}
	r.extraCalls = r.extraCalls[:0]
}

// maxNotes bounds the memory of a record. Each start takes a note, so it bounds the processes too.
const maxNotes = 50_000

// takesNotes is false too while the end of a run unwinds its processes.
func (pl *player) takesNotes() bool { return !pl.recording.record.CutShort && !pl.log.Over() }

// note adds a note by the running process, for the caller to fill in.
func (pl *player) note(kind account.Kind, about driver.Process) *account.Note {
	r := &pl.recording
	if r.record.CutShort = len(r.record.Notes) == maxNotes; !pl.takesNotes() {
		return &r.overflow
	}
	r.record.Notes = append(r.record.Notes, account.Note{Kind: kind, Events: len(pl.log.Events), At: pl.sim.Now(), By: pl.running().Proc})
	n := &r.record.Notes[len(r.record.Notes)-1]
	if p := processOf(about); p != nil {
		n.Child = p.Proc
	}
	return n
}

// misused notes that sup has broken its contract with the runtime, or with a caller that the trace does not have.
func (pl *player) misused(what string) { pl.note(account.Misused, nil).Text = what }

func (pl *player) noteEvent(e sup.Event) {
	if e.Kind == sup.EventStopped {
		pl.running().watched.stopped = e.Instance
	}
	r := &pl.recording
	n, fails := pl.note(account.Reported, e.Process), pl.routes.has(panics) && !r.handlerPanicked
	n.Event, n.Panicked, r.reported = e, fails, len(r.record.Notes)-1
	if e.Kind == sup.EventDelayed && len(pl.log.Events)%2 == 0 {
		pl.returnLingering() // just as the supervisor is about to wait for it
	}
	if fails {
		r.handlerPanicked = true
		panic("the event handler panics")
	}
}

func (pl *player) startTree() {
	if pl.recording.on {
		root, err := sup.Start(startContext, pl.tree.shell, pl.recordingOptions()...)
		pl.note(account.StartReturned, root.Process).Err = err
		pl.launcher.notePort("Start")
	} else {
		_, _ = sup.Start(context.Background(), pl.tree.shell, pl.options...) // the trace has the outcome
	}
	if pl.root == nil {
		pl.log.Starting(&pl.launcher.life, nil, pl.top, pl.tree.node)
		pl.log.NotStarted(&pl.launcher.life, model.StartError, "Start spawned no process")
	}
}

// inspect takes a snapshot, and must be called only while no other process can run.
// It leaves some out in a large tree, so that their cost grows no faster than the trace.
func (pl *player) inspect() {
	const costPerEvent = 16
	r := &pl.recording
	if !r.on || r.record.CutShort || r.snapshotCost > costPerEvent*len(pl.log.Events) {
		return
	}
	r.inspecting = true
	pl.running().audited("Snapshot or Lookup", func() {
		snapshot := r.snapshot(&r.inspector)
		pl.note(account.Inspected, nil).Snapshot = &snapshot
		pl.inspectOne()
		pl.noteNames()
		pl.returnAbandoned()
	})
	r.inspecting, r.snapshotCost = false, r.snapshotCost+pl.log.Places()
}

// inspectOne takes a snapshot through the handle of one process, if that is or was a supervisor.
func (pl *player) inspectOne() {
	if p := pl.members[len(pl.log.Events)%len(pl.members)]; p.IsSupervisor() {
		snapshot := sup.Supervisor{Process: p.handle()}.Snapshot()
		pl.note(account.Inspected, p).Snapshot = &snapshot
	}
}

// returned notes the error of a call, and returns it without what only a recorded run asks sup for.
func (c *call) returned(err error) error {
	c.result.Returned, c.result.Err = true, err
	if c.Op == model.Stop && err != nil && errors.As(err, &c.stopError) {
		return nil
	}
	return err
}
