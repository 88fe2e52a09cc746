package sup_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// ledger records what happens to each process, without asking sup, and holds sup's account against that.
type ledger struct {
	*testing.T
	specs map[string]sup.Child // by path

	mu        sync.Mutex
	runs      []*run // the root is first
	byProcess map[driver.Process]*run
	events    []datedEvent
}

// run is the life of one process. A time is zero until that step has happened.
type run struct {
	process  driver.Process
	parent   *run
	previous *run   // of the same child
	path     string // without instance ids
	spec     sup.Child
	exit     chan error

	spawned, acked, told, ended, returned time.Time
	reason                                error
	orphaned                              bool
}

type datedEvent struct {
	sup.Event
	at time.Time
}

func newLedger(t *testing.T) *ledger {
	return &ledger{T: t, specs: map[string]sup.Child{"root": {Type: sup.TypeSupervisor}}, byProcess: map[driver.Process]*run{}}
}

func (l *ledger) Spawned(p driver.Process, start driver.Start) {
	l.mu.Lock()
	defer l.mu.Unlock()
	r := &run{process: p, parent: l.byProcess[start.Parent], path: start.ID, exit: make(chan error), spawned: time.Now()}
	if r.parent != nil {
		r.path = r.parent.path + "/" + start.ID
	}
	for _, old := range l.runs {
		if old.process.Tag() == p.Tag() {
			r.previous = old
		}
	}
	r.spec, l.byProcess[p], l.runs = l.specs[r.path], r, append(l.runs, r)
}

func (l *ledger) Acked(p driver.Process) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.byProcess[p].acked = time.Now()
}

func (l *ledger) Exited(p driver.Process, reason error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.byProcess[p].ended, l.byProcess[p].reason = time.Now(), reason
	for _, r := range l.runs {
		r.orphaned = r.orphaned || r.live() && r.parent == l.byProcess[p]
	}
}

func (l *ledger) addEvent(e sup.Event) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.events = append(l.events, datedEvent{e, time.Now()})
}

func (l *ledger) stamp(step *time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	*step = time.Now()
}

func (l *ledger) runOf(ctx context.Context) *run {
	p := ctx.Value(driver.SelfKey{}).(driver.Self).Process()
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.byProcess[p]
}

func (l *ledger) allRuns() []*run { return l.runsWhere(func(*run) bool { return true }) }

func (l *ledger) liveRuns() []*run {
	return l.runsWhere(func(r *run) bool { return r.live() && !r.acked.IsZero() })
}

func (l *ledger) runsWhere(holds func(*run) bool) []*run {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(l.runs), func(r *run) bool { return !holds(r) })
}

func (l *ledger) eventCount() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.events)
}

func (r *run) live() bool       { return r.ended.IsZero() }
func (r *run) supervises() bool { return r.spec.Type == sup.TypeSupervisor }
func (r *run) killed() bool     { return r.reason == sup.ErrKilled && !r.orphaned } //nolint:errorlint // not one that wraps it

func (r *run) gaveUp() bool {
	return errors.As(r.reason, new(*sup.IntensityError)) && !r.acked.IsZero()
}

// failed reports whether the run's end is one that its supervisor must remember.
func (r *run) failed() bool {
	if r.acked.IsZero() {
		return r.reason != sup.ErrIgnore //nolint:errorlint // a worker returns it as it is
	}
	if r.killed() {
		return r.spec.Shutdown != sup.BrutalKill
	}
	return r.gaveUp() || r.reason != nil && !errors.Is(r.reason, sup.ErrShutdown)
}

// endedWith reports whether err is what sup should give as the run's reason.
func (r *run) endedWith(err error) bool {
	if r.acked.IsZero() && r.killed() {
		return errors.Is(err, sup.ErrStartTimeout)
	}
	return !r.live() && err == r.reason //nolint:errorlint // it must be the same error
}

// stoppedIn reports whether e tells of a stop of r, and is not just the last word of a supervisor that was killed.
func (r *run) stoppedIn(e datedEvent) bool {
	return e.Kind == sup.EventStopped && (!r.parent.killed() || e.at.Before(r.parent.ended))
}

var instanceIDs = regexp.MustCompile(`#\d+`)

func plainPath(path string) string { return instanceIDs.ReplaceAllString(path, "") }

func (e datedEvent) path() string { return plainPath(e.Supervisor) + "/" + e.Child }

func (l *ledger) same(what string, got, want []string) {
	l.Helper()
	if diff := gocmp.Diff(slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got))); diff != "" {
		l.Errorf("%s (-happened +said):\n%s", what, diff)
	}
}

func (l *ledger) checkSnapshot(s sup.Snapshot) {
	l.mu.Lock()
	defer l.mu.Unlock()
	want(l, "the snapshot's time", time.Since(s.At), 0)
	want(l, "the root is down", s.Root.State == sup.Undefined, !l.runs[0].live())
	l.checkChildren(l.runs[0], s.Root)
	var said, happened []string
	for _, abandoned := range s.Abandoned {
		said = append(said, fmt.Sprint(plainPath(abandoned.Path), time.Since(abandoned.Since)))
	}
	for _, r := range l.runs {
		switch {
		case r.supervises() && !r.live() || !r.returned.IsZero():
		case r.orphaned:
			happened = append(happened, fmt.Sprint(r.path, time.Since(r.parent.ended)))
		case r.killed():
			happened = append(happened, fmt.Sprint(r.path, time.Since(r.ended)))
		}
	}
	l.same("abandoned runs", said, happened)
}

// checkChildren pairs the live children of parent with the entries that have a process. Both are in start order.
func (l *ledger) checkChildren(parent *run, status sup.Status) {
	var live []*run
	for _, r := range l.runs {
		if r.parent == parent && r.live() && parent.live() {
			live = append(live, r)
		}
	}
	slices.SortFunc(live, func(a, b *run) int {
		return cmp.Or(cmp.Compare(a.path, b.path), a.first().spawned.Compare(b.first().spawned))
	})
	for _, c := range status.Children {
		if !c.NextAttempt.IsZero() && (c.State != sup.Restarting || !slices.ContainsFunc(l.events, func(e datedEvent) bool {
			return e.Kind == sup.EventDelayed && e.Child == c.ID && e.Instance == c.Instance && e.at.Add(e.Delay).Equal(c.NextAttempt)
		})) {
			l.Errorf("%s/%s is %v, with a next attempt that no event has announced", parent.path, c.ID, c.State)
		}
		// A pool's child that has ended keeps its state until its supervisor, which waits for them in order, gets to it.
		if c.State == sup.Undefined || c.State == sup.Restarting || status.State == sup.Stopping && c.Instance != 0 {
			continue
		}
		if len(live) == 0 || live[0].path != parent.path+"/"+c.ID {
			l.Fatalf("%s/%s is shown as %v, and has no process", parent.path, c.ID, c.State)
		}
		l.checkStatus(live[0], c)
		live = live[1:]
	}
	if len(live) > 0 && status.State != sup.Stopping {
		l.Errorf("%s has a process, and is not shown so", live[0].path)
	}
}

func (r *run) first() *run {
	if r.previous == nil {
		return r
	}
	return r.previous.first()
}

func (l *ledger) checkStatus(r *run, got sup.Status) {
	state, since := sup.Running, r.acked
	switch {
	case r.acked.IsZero():
		state, since = sup.Starting, r.spawned
	case !r.told.IsZero():
		state, since = sup.Stopping, r.told
	case r.supervises() && got.State == sup.Stopping: // its children show whether that is true
		state, since = got.State, got.Since
	}
	restarts, lastFailure := 0, (*run)(nil)
	for old := r.previous; old != nil; old = old.previous {
		if restarts++; lastFailure == nil && old.failed() {
			lastFailure = old
		}
	}
	want(l, r.path, fmt.Sprint(got.Type, got.State, time.Since(got.Since), got.Restarts, got.GaveUp, got.LastError != nil),
		fmt.Sprint(r.spec.Type, state, time.Since(since), restarts, false, lastFailure != nil))
	if f := lastFailure; f != nil && (!f.endedWith(got.LastError) || got.LastErrorAt.Before(f.ended) || got.LastErrorAt.After(r.spawned)) {
		l.Errorf("%s has the last error %v at %v, but failed with %v at %v", r.path, got.LastError, got.LastErrorAt, f.reason, f.ended)
	}
	l.checkChildren(r, got)
}

// checkEvents needs a tree that has ended.
func (l *ledger) checkEvents() {
	l.mu.Lock()
	defer l.mu.Unlock()
	var said, happened []string
	stopped := map[*run]bool{}
	for _, e := range l.events {
		r, kind := l.byProcess[e.Process], e.Kind
		switch kind {
		case sup.EventDelayed, sup.EventGaveUp:
			continue
		case sup.EventStarted:
			want(l, "the start of "+e.path(), fmt.Sprint(r.path, e.at.Sub(r.acked)), e.path()+"0s")
		case sup.EventTerminated, sup.EventStopped:
			if r.path != e.path() || !r.endedWith(e.Err) && !r.orphaned || kind == sup.EventTerminated && !r.told.IsZero() {
				l.Errorf("%s: %v with %v, but %s ended with %v", e.path(), kind, e.Err, r.path, r.reason)
			}
			stopped[r], kind = r.stoppedIn(e), sup.EventStopped
		default:
		}
		said = append(said, slices.Repeat([]string{e.path() + " " + kind.String()}, e.Count)...)
	}
	for _, r := range l.runs {
		reported := r.parent != nil && !r.orphaned
		started := r.parent != nil && !r.acked.IsZero() && r.acked.Compare(r.parent.ended) <= 0
		for kind, expected := range map[sup.EventKind]bool{
			sup.EventStarted:        started,
			sup.EventStopped:        started,
			sup.EventStartFailed:    reported && !started && r.failed(),
			sup.EventShutdownFailed: reported && stopped[r] && r.failed() && !r.gaveUp(),
			sup.EventAbandoned:      reported && started && r.killed(),
		} {
			if expected {
				happened = append(happened, r.path+" "+kind.String())
			}
		}
	}
	l.same("events", said, happened)
}

// checkCauses demands that each supervisor which a child has ended names that child and its reason.
func (l *ledger) checkCauses() {
	for _, r := range l.allRuns() {
		var id string
		var cause error
		switch err := r.reason.(type) { //nolint:errorlint // the outermost is the supervisor's own
		case *sup.IntensityError:
			id, cause = err.Child, err.Err
			if !slices.ContainsFunc(l.events, func(e datedEvent) bool {
				return e.Kind == sup.EventGaveUp && e.Err == r.reason && e.Supervisor == err.Supervisor && e.path() == r.path+"/"+id //nolint:errorlint // the same error
			}) {
				l.Errorf("%s ended with %v, and no event says so", r.path, err)
			}
		case *sup.StartError:
			id, cause = err.Child, err.Err
		default:
			continue
		}
		if len(l.runsWhere(func(c *run) bool { return c.parent == r && c.path == r.path+"/"+id && c.endedWith(cause) })) == 0 {
			l.Errorf("%s ended with %v, but no such child ended so", r.path, r.reason)
		}
	}
}

// checkStopErrors holds the result of Stop against the failed stops since the given event.
func (l *ledger) checkStopErrors(err error, since int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	all := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		all = joined.Unwrap()
	}
	var said, happened []string
	for _, err := range all {
		if failure := (*sup.StopError)(nil); errors.As(err, &failure) {
			said = append(said, fmt.Sprint(plainPath(failure.Supervisor+"/"+failure.Child), failure.Err))
		}
	}
	for _, e := range l.events[since:] {
		if e.at.After(l.runs[0].ended) { // Stop does not wait for the children of a supervisor that was killed
			break
		}
		if r := l.byProcess[e.Process]; r.stoppedIn(e) && r.failed() {
			happened = append(happened, fmt.Sprint(r.path, r.reason))
		}
	}
	l.same("the errors of Stop", said, happened)
}
