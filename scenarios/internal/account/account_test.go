package account_test

import (
	"errors"
	"log/slog"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup"
)

var errOther = errors.New("another error")

// rig plays generated plans on sup.
type rig struct {
	*testing.T
	player    impl.Player
	recorder  account.Recorder
	generator *faults.Generator
	checker   model.Checker
	schedule  sim.Recorder
	seed      uint64
}

func newRig(t *testing.T, name string) *rig {
	subject, _ := simulated.New(name)
	r := &rig{T: t, player: subject.NewPlayer(), generator: faults.NewGenerator(subject.Info().Dialect)}
	t.Cleanup(r.player.Close)
	r.recorder = r.player.(account.Recorder)
	r.recorder.RecordAccount(true)
	return r
}

func (r *rig) play(seed uint64) *model.Trace {
	r.seed = seed
	r.schedule.Record(sim.NewMixed(seed))
	trace, err := r.player.Play(r.Context(), r.generator.Plan(rand.New(rand.NewPCG(seed, 1))), &r.schedule)
	if err != nil {
		r.Fatal(err)
	}
	return trace
}

func (r *rig) check(trace *model.Trace, record *account.Record) *account.Breach {
	if v := r.checker.Check(trace); v.Outcome != model.Conforms {
		r.Fatalf("the trace of seed %d does not conform: %+v", r.seed, v)
	}
	return account.Check(trace, r.checker.Decisions(), record)
}

func TestSupsAccountIsTrueAndRecordingItChangesNothing(t *testing.T) {
	recorded, plain := newRig(t, "sup"), newRig(t, "sup")
	plain.recorder.RecordAccount(false)
	for seed := range uint64(3000) {
		trace := recorded.play(seed)
		if !slices.Equal(trace.Describe(), plain.play(seed).Describe()) || !slices.Equal(recorded.schedule.Schedule(), plain.schedule.Schedule()) {
			t.Fatalf("seed %d: recording changes the run", seed)
		}
		if b := recorded.check(trace, recorded.recorder.Account()); b != nil {
			t.Fatalf("seed %d: %s", seed, b.What)
		}
	}
}

// The killed supervisor's run would hold back the exclusive child of its orphan, and so must return at once.
func TestAnOrphanRestartsBelowAKilledChildOfAPool(t *testing.T) {
	subtree := faults.Supervisor("t", faults.Supervisor("orphan", faults.Worker("a")))
	subtree.Shutdown = model.BrutalKill
	root := faults.Supervisor("root", subtree)
	root.Strategy = model.Pool
	plan := faults.Plan{Tree: root, Steps: []faults.Step{
		{Do: faults.DoStartChild, Path: "root", ID: "p"},
		{Do: faults.DoExit, Path: "root/p/orphan/a", Reason: "boom", Race: true},
	}}
	newRig(t, "sup").requireTrueAccounts(plan, 500)
}

func (r *rig) requireTrueAccounts(plan faults.Plan, schedules uint64) {
	r.Helper()
	for r.seed = range schedules {
		trace, err := r.player.Play(r.Context(), plan, sim.NewMixed(r.seed))
		if err != nil {
			r.Fatal(err)
		}
		if b := r.check(trace, r.recorder.Account()); b != nil {
			r.Fatalf("%d steps, seed %d: %s", len(plan.Steps), r.seed, b.What)
		}
	}
}

// A failed restart lets the scheduler switch just before the exit, when the supervisor's code has returned.
func TestLongAKillThatComesAfterASupervisorsCodeHasReturned(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
	for _, path := range []string{"root", "root/s"} {
		for name, end := range map[string]faults.Step{
			"it gives up":   {Do: faults.DoExit, Path: path + "/b", Reason: "boom", Race: true},
			"it is done":    {Do: faults.DoExit, Path: path + "/b", Reason: model.ReasonNormal, Race: true},
			"it is stopped": {Do: faults.DoStop, Path: path, Reason: "boom", Race: true},
		} {
			a, b := faults.Worker("a"), faults.Worker("b")
			a.OnStart = []faults.Start{{}, {After: time.Second, Result: faults.StartError}}
			b.Restart, b.Significant = model.Transient, true
			tree := faults.Supervisor("root", a, b)
			if tree.AutoShutdown = model.AnySignificant; end.Do == faults.DoStop {
				b.OnStart = []faults.Start{{Result: faults.StartIgnore}}
			}
			if path != "root" {
				tree.ID = "s"
				tree = faults.Supervisor("root", tree)
			}
			plan := faults.Plan{Tree: tree, Steps: []faults.Step{
				{Do: faults.DoExit, Path: path + "/a", Reason: "boom", Race: true}, {Do: faults.DoWait, For: time.Second / 2, Race: true},
				end, {Do: faults.DoWait, For: time.Second / 2, Race: true}, {Do: faults.DoKill, Path: path},
			}}
			t.Run(path+"/"+name, func(t *testing.T) {
				r := newRig(t, "sup")
				for range 24 { // the number of steps chooses the player's routes
					r.requireTrueAccounts(plan, 100)
					plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoWait, For: 1})
				}
			})
		}
	}
}

func TestABrokenVariantHasNoAccount(t *testing.T) {
	r := newRig(t, "broken:no-link")
	if r.play(1); r.recorder.Account() != nil {
		t.Error("the run was recorded")
	}
}

// A lie falsifies a record, and reports whether it found the chance.
type lie func(*account.Record) bool

func inNote(kind account.Kind, change func(*account.Note) bool) lie {
	return func(r *account.Record) bool {
		for i := range r.Notes {
			if r.Notes[i].Kind == kind && change(&r.Notes[i]) {
				return true
			}
		}
		return false
	}
}

func inEvent(kind sup.EventKind, change func(*sup.Event)) lie {
	return inNote(account.Reported, func(n *account.Note) bool {
		found := n.Event.Kind == kind
		if found {
			change(&n.Event)
		}
		return found
	})
}

// times has the first event of a kind reported so many times.
func times(kind sup.EventKind, count int) lie {
	return func(r *account.Record) bool {
		i := slices.IndexFunc(r.Notes, func(n account.Note) bool { return n.Kind == account.Reported && n.Event.Kind == kind })
		if i >= 0 {
			r.Notes = slices.Replace(r.Notes, i, i+1, slices.Repeat(r.Notes[i:i+1], count)...)
		}
		return i >= 0
	}
}

func inStatus(state sup.State, change func(*sup.Status)) lie {
	return inNote(account.Inspected, func(n *account.Note) bool {
		children := n.Snapshot.Root.Children
		i := slices.IndexFunc(children, func(c sup.Status) bool { return c.State == state })
		if i >= 0 {
			change(&children[i])
		}
		return i >= 0
	})
}

func inChildInfo(change func(*sup.ChildInfo)) lie {
	return inNote(account.Answered, func(n *account.Note) bool {
		found := n.Result.Err == nil && len(n.Result.Children) > 0 && n.Result.Children[0].State == sup.Running
		if found {
			change(&n.Result.Children[0])
		}
		return found
	})
}

func inResult[T error](kind account.Kind, change func(*account.Result, T)) lie {
	return inNote(kind, func(n *account.Note) bool {
		var err T
		found := errors.As(n.Result.Err, &err)
		if found {
			change(n.Result, err)
		}
		return found
	})
}

func inExit[T error](change func(T)) lie {
	return func(r *account.Record) bool {
		err, found := r.Processes[0].Exit.(T) //nolint:errorlint // the root's own, and not a cause of it
		if found {
			change(err)
		}
		return found
	}
}

// hideGiveUp has the root end as if it had been asked to, which only the model can refute.
func hideGiveUp(r *account.Record) bool {
	root := &r.Processes[0]
	i := slices.IndexFunc(r.Notes, func(n account.Note) bool { return n.By == 1 && n.Event.Kind == sup.EventGaveUp })
	if i >= 0 {
		r.Notes, root.Exit = slices.Delete(r.Notes, i, i+1), sup.ErrShutdown
	}
	return i >= 0
}

// swapDelays has two exits that came one after the other, and their equal delays, reported in the other order.
func swapDelays(r *account.Record) bool {
	last := -1
	for i := range r.Notes {
		n := &r.Notes[i]
		if n.Kind != account.Reported || n.Event.Kind != sup.EventDelayed {
			continue
		}
		if last >= 0 && r.Notes[last].At == n.At && r.Notes[last].By == n.By && r.Notes[last].Event.Delay == n.Event.Delay {
			first := r.Notes[last]
			first.Events = n.Events
			r.Notes = slices.Delete(slices.Insert(r.Notes, i+1, first), last, last+1)
			return true
		}
		last = i
	}
	return false
}

// change reports whether value is new to the field.
func change[T comparable](field *T, value T) bool {
	old := *field
	*field = value
	return old != value
}

func TestALongRunHasABoundedRecord(t *testing.T) {
	r, tree := newRig(t, "sup"), faults.Supervisor("root")
	for i := range 10_000 {
		tree.Children = append(tree.Children, faults.Worker(strconv.Itoa(i)))
	}
	trace, err := r.player.Play(t.Context(), faults.Plan{Tree: tree}, sim.NewMixed(0))
	if err != nil {
		t.Fatal(err)
	}
	record := r.recorder.Account()
	if b := r.check(trace, record); b != nil || !record.CutShort {
		t.Errorf("got the breach %v in %d notes, want none in a record that is cut short", b, len(record.Notes))
	}
}

func TestEachLieIsNamed(t *testing.T) {
	for _, c := range []struct {
		says string
		lie  lie
	}{
		{"has started, but", times(sup.EventStarted, 0)},
		{"has failed to start, but", times(sup.EventStartFailed, 0)},
		{"has ended, but", times(sup.EventStopped, 0)},
		{"has reported none that ends then", times(sup.EventDelayed, 0)},
		{`has not reported "child killed and abandoned"`, times(sup.EventAbandoned, 0)},
		{`has not reported "child failed to shut down"`, times(sup.EventShutdownFailed, 0)},
		{"the give-up that it reported was nil", times(sup.EventGaveUp, 0)},
		{"but it gave up, at", hideGiveUp},
		{"has reported that before", times(sup.EventTerminated, 2)},
		{"is not the supervisor's path", inEvent(sup.EventStarted, func(e *sup.Event) { e.Supervisor += "/x" })},
		{"has started no such child", inEvent(sup.EventStopped, func(e *sup.Event) { e.Instance++ })},
		{"its count is 2", inEvent(sup.EventStarted, func(e *sup.Event) { e.Count++ })},
		{"children and not", inEvent(sup.EventAbandoned, func(e *sup.Event) { e.Count++ })},
		{"the cause was", inEvent(sup.EventTerminated, func(e *sup.Event) { e.Err = errOther })},
		{"had ended by itself", inEvent(sup.EventTerminated, func(e *sup.Event) { e.Kind = sup.EventStopped })},
		{"it had stopped the child", inEvent(sup.EventStopped, func(e *sup.Event) { e.Kind = sup.EventTerminated })},
		{"no delay of", inEvent(sup.EventDelayed, func(e *sup.Event) { e.Delay *= 1000 })},
		{"0 times, and not 1", inNote(account.Reported, func(n *account.Note) bool { n.Logged = nil; return true })},
		{"its level is DEBUG", inNote(account.Reported, func(n *account.Note) bool { return len(n.Logged) > 0 && change(&n.Logged[0].Level, slog.LevelInfo) })},
		{"as running, but it is starting", inStatus(sup.Starting, func(s *sup.Status) { s.State = sup.Running })},
		{"as running, but it is stopping", inStatus(sup.Stopping, func(s *sup.Status) { s.State = sup.Running })},
		{"has been so since", inStatus(sup.Running, func(s *sup.Status) { s.Since = s.Since.Add(1) })},
		{"starts of it were tried", inStatus(sup.Running, func(s *sup.Status) { s.Restarts++ })},
		{"with the last error", inStatus(sup.Undefined, func(s *sup.Status) { s.LastError = errOther })},
		{"with no next attempt", inStatus(sup.Restarting, func(s *sup.Status) { s.NextAttempt = time.Time{} })},
		{"a snapshot lacks", inStatus(sup.Running, func(s *sup.Status) { s.Children = nil })},
		{"which it is not", inStatus(sup.Running, func(s *sup.Status) { slices.Reverse(s.Children) })},
		{"lists the abandoned runs", inNote(account.Returned, func(n *account.Note) bool { return change(&n.Child, 0) })},
		{"alone lists", inNote(account.Inspected, func(n *account.Note) bool {
			found := n.Child != 0 && len(n.Snapshot.Abandoned) > 0
			if found {
				n.Snapshot.Abandoned = nil
			}
			return found
		})},
		{"its delay is -1ns", inEvent(sup.EventDelayed, func(e *sup.Event) { e.Delay = -1 })},
		{"has not held it back", times(sup.EventDelayed, 0)},
		{"no abandoned run holds that child back", inEvent(sup.EventDelayed, func(e *sup.Event) { e.Delay = 0 })},
		{"whose delay began later", swapDelays},
		{"has been killed, and has not reported", times(sup.EventStopped, 0)},
		{"has been killed, and owes no such report", times(sup.EventStopped, 2)},
		{`the cause was "` + sup.ErrStartTimeout.Error(), inEvent(sup.EventStartFailed, func(e *sup.Event) { e.Err = errOther })},
		{"that is not its latest", inChildInfo(func(c *sup.ChildInfo) { c.Process = nil })},
		{"with the modules", inChildInfo(func(c *sup.ChildInfo) { c.Modules = nil })},
		{"with the type", inChildInfo(func(c *sup.ChildInfo) { c.Type = 0 })},
		{"answered start_child with the error", inResult(account.Answered, func(_ *account.Result, e *sup.StartError) { e.Err = errOther })},
		{"the failures during the stop were", inResult(account.GotStop, func(r *account.Result, _ *sup.StopError) { r.Err = nil })},
		{"its restart limit is", inExit(func(e *sup.IntensityError) { e.Intensity++ })},
		{"its significant child", inExit(func(e *sup.SignificantError) { e.Child += "x" })},
		{"failed to start with", inExit(func(e *sup.StartError) { e.Child += "x" })},
		{"Start returned", inNote(account.StartReturned, func(n *account.Note) bool { n.Err = errOther; return true })},
		{"with Again true", func(r *account.Record) bool { return change(&r.Processes[len(r.Processes)-1].Again, true) }},
		{"has not hurried it", inNote(account.Hurried, func(n *account.Note) bool { return change(&n.Kind, account.GotHurry) })},
		{"no stop waits for that start", inNote(account.GotHurry, func(n *account.Note) bool { return change(&n.Kind, account.Hurried) })},
		{"its start timeout is", inNote(account.Waited, func(n *account.Note) bool { return change(&n.Deadline, 12345) })},
		{"its jitter has had no part", inNote(account.Drew, func(n *account.Note) bool { return change(&n.Kind, account.GotHurry) })},
		{"the wrong Start", inNote(account.Answered, func(n *account.Note) bool { return change(&n.Result.StartKept, false) })},
		{"Parent does not return", inNote(account.Began, func(n *account.Note) bool { return change(&n.Child, 0) })},
		{"wrong pprof labels", inNote(account.Began, func(n *account.Note) bool { return change(&n.Labels, nil) })},
		{"but its holder is", inNote(account.LookedUp, func(n *account.Note) bool { return change(&n.Child, 0) })},
		{"nobody has asked it to stop", inNote(account.Inited, func(n *account.Note) bool { return change(&n.Err, errOther) })},
		{"is valid, but", inNote(account.Inited, func(n *account.Note) bool { return change(&n.Spec.Period, -1) })},
		{"but it ended for that call", inNote(account.StopReturned, func(n *account.Note) bool { return change(&n.Result.Err, sup.ErrNotRunning) })},
		{"did not end for that call", inNote(account.StopReturned, func(n *account.Note) bool { return change(&n.Result.Err, nil) })},
	} {
		t.Run(c.says, func(t *testing.T) {
			r := newRig(t, "sup")
			for seed := range uint64(20_000) {
				trace := r.play(seed)
				if record := r.recorder.Account(); c.lie(record) {
					if b := r.check(trace, record); b != nil && strings.Contains(b.What, c.says) {
						return
					}
				}
			}
			t.Error("no breach says so")
		})
	}
}
