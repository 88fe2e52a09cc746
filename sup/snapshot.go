package sup

import (
	"cmp"
	"errors"
	"slices"
	"sync/atomic"
	"time"
)

// Snapshot is a copy of the state of a tree. Each supervisor's list of children is from one instant.
type Snapshot struct {
	At   time.Time
	Root Status
	// Abandoned lists the runs that were killed, or lost their supervisor, and have not returned. The oldest is first.
	Abandoned []struct {
		Path  string // such as "root/web", or "root/jobs/job#7" in a pool
		Since time.Time
	}
}

// Status is what a [Snapshot] says of a child, or of the root.
type Status struct {
	ID       string     // in a pool, the template's
	Instance InstanceID // only in a pool
	Type     Type
	State    State
	Since    time.Time // when it got that state
	// DownSince is set while a child that has failed is restarting or starting. Unlike Since, it does not begin again
	// at each attempt: it is the end of the last run that outlasted the Max of the child's back-off, if it has one.
	DownSince time.Time
	// Restarts is how many starts of it have been tried after the first, for any reason.
	Restarts int
	// LastError is its latest crash, failed start or failed stop. It stays after the child has recovered.
	LastError   error
	LastErrorAt time.Time
	NextAttempt time.Time // when its delay ends; zero outside a delay
	// GaveUp marks a supervisor that is down because it exceeded its intensity, or a significant child of it failed.
	// It lasts until the child runs again, or is terminated or deleted. A temporary child from the [Spec] stays
	// listed for it, after the others, until a child with its ID runs.
	GaveUp   bool
	Children []Status // of a supervisor that is alive, in start order
}

// Ready reports whether s is running, and no child below it is starting, restarting or stopping, or has given up.
// The children of a pool come and go, so they count only while they restart.
func (s Status) Ready() bool {
	return s.State == Running && !slices.ContainsFunc(s.Children, func(c Status) bool {
		if c.State == Undefined {
			return c.GaveUp && c.Instance == 0
		}
		passing := c.Instance != 0 && (c.State == Stopping || c.State == Starting && c.Restarts == 0)
		return !passing && !c.Ready()
	})
}

// Inspector takes snapshots of the tree that was last started with it. See [WithInspector].
// The zero value is ready to use, and its methods are safe from any goroutine.
type Inspector struct{ tree atomic.Pointer[tree] }

// Snapshot is [Supervisor.Snapshot] of the root.
func (i *Inspector) Snapshot() Snapshot {
	if t := i.tree.Load(); t != nil {
		return t.root.nested().snapshot()
	}
	return Snapshot{}
}

// Snapshot returns the state of s and of all below it. Unlike a call, it never waits for a supervisor.
// The Root of a supervisor that is not running is [Undefined].
func (s Supervisor) Snapshot() Snapshot { return s.state().snapshot() }

func (s *supervisor) snapshot() Snapshot {
	if s == nil {
		return Snapshot{}
	}
	return Snapshot{At: s.tree.wallTime(), Root: s.ownStatus(), Abandoned: s.tree.abandonedBelow(s.path())}
}

type listedRun = struct {
	Path  string
	Since time.Time
}

func (t *tree) abandonedBelow(top string) (list []listedRun) {
	t.abandoned.mu.Lock()
	for run := range t.abandoned.runs {
		if within(run.path, top) {
			list = append(list, listedRun{Path: run.path, Since: t.epoch.Add(run.since)})
		}
	}
	t.abandoned.mu.Unlock()
	slices.SortFunc(list, func(a, b listedRun) int { return cmp.Or(a.Since.Compare(b.Since), cmp.Compare(a.Path, b.Path)) })
	return list
}

// ownStatus is the state of a supervisor itself, for snapshots.
type ownStatus struct {
	state  State
	since  time.Duration
	reason error // once it has ended
}

func (s *supervisor) show(state State, reason error) {
	s.children.mu.Lock()
	s.own = ownStatus{state, s.children.now, reason}
	s.children.mu.Unlock()
}

func (s *supervisor) ownStatus() Status {
	status, nested := s.copyStatus()
	for i, below := range nested {
		c, inner := &status.Children[i], below.ownStatus()
		c.Children = inner.Children
		if c.State == Running && inner.State == Stopping {
			c.State, c.Since = Stopping, inner.Since
		}
	}
	return status
}

// copyStatus leaves out the grandchildren, so as to hold one lock at a time. It returns their supervisors, by index.
func (s *supervisor) copyStatus() (Status, map[int]*supervisor) {
	s.children.mu.Lock()
	defer s.children.mu.Unlock()
	status := Status{ID: s.id, Instance: s.instance, Type: TypeSupervisor, State: s.own.state, Since: s.tree.epoch.Add(s.own.since)}
	if !s.process.Alive() {
		status.State, status.GaveUp = Undefined, errors.Is(s.own.reason, errEscalated)
		if failure(s.own.reason) {
			status.LastError, status.LastErrorAt = s.own.reason, status.Since
		}
		return status, nil
	}
	nested := map[int]*supervisor{}
	status.Children = make([]Status, 0, s.children.size)
	for c := s.children.first; c != nil; c = c.next {
		if below := c.nested(); below != nil {
			nested[len(status.Children)] = below
		}
		status.Children = append(status.Children, c.status(s.tree.epoch))
	}
	for _, c := range s.children.lost {
		if c.state == Undefined { // else it is still in the list above
			status.Children = append(status.Children, c.status(s.tree.epoch))
		}
	}
	return status, nested
}

func (c *child) status(epoch time.Time) Status {
	status := Status{
		ID: c.spec.ID, Instance: c.instanceID(), Type: c.spec.Type,
		State: c.shown, Since: epoch.Add(c.since), Restarts: int(max(c.attempts, 1) - 1),
	}
	// A busy supervisor may not have served the child's exit yet.
	if c.shown == Running && !c.process.Alive() {
		status.State = Restarting
		if c.spec.Restart == Temporary {
			status.State = Undefined
			status.GaveUp = c.nested() != nil && c.nested().ownStatus().GaveUp
		}
	}
	if x := c.extras.Load(); x != nil {
		status.GaveUp = status.GaveUp || x.gaveUp && c.shown == Undefined
		if x.lastError != nil {
			status.LastError, status.LastErrorAt = x.lastError, epoch.Add(x.lastErrorAt)
		}
		if x.lastError != nil && (c.shown == Restarting || c.shown == Starting) {
			status.DownSince = epoch.Add(x.downSince)
		}
		if x.delay != nil && x.delay.due > 0 {
			status.NextAttempt = epoch.Add(x.delay.due)
		}
	}
	return status
}
