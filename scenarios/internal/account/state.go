package account

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
)

// process is what is so of one process, as far as the audit has read.
type process struct {
	Process
	*supervisor // nil for a worker

	id       string
	spec     *model.Spec
	parent   *process
	child    *child // nil for the root
	shutDown *model.Decision

	result, initResult      model.Result
	since, toldAt, endedAt  time.Duration // since is when its start began, and then when that ended
	began, timeout          time.Duration // of its start
	started, faulted, ended bool

	// These are its supervisor's part.
	hurried, acked, told, killSent, exitKnown bool
	servedAtOnce                              bool // its exit found the supervisor with nothing else to do
	reported                                  kinds
}

// supervisor is the part of a process that only a supervisor has.
type supervisor struct {
	config              *model.Config
	children            map[string]*child
	firstRank, lastRank int
	spawned             []*process
	path                string // once sup has spelled it rightly

	starting   *process // whose start has yet to be reported
	awaited    int      // starts and stops under way
	unreported int      // outcomes of those, and exits, that it knows of
	idle       bool
	deadline   time.Duration          // of its latest wait
	dues       map[time.Duration]bool // when the delays that it has reported end

	delays        int           // that it has reported
	lastDue       time.Duration // the end of the last that it has served
	lastDelayRank int

	arrivals, lastArrival int

	gaveUp                 error
	crashes                []failure // of significant children
	kills                  []*process
	killsReported          kinds // of a pool, which reports them together
	stopWaits, parentWaits bool  // it has received a stop, and word that one waits for its own start
	stopSent               bool  // a call to stop is on its way to it
	obeysStop              bool  // its first stop found it with nothing else to do
	drew                   bool  // a random number, since it last reported a delay
	reloaded               bool
	mayBeStopping          bool
	stopFailures           []failure // at any depth
	stops                  []stopCall
}

// child is a supervisor's child, through all its processes.
type child struct {
	spec     *model.Spec
	rank     int // in the start order, or 0 if that is not known
	instance sup.InstanceID
	attempts int
	latest   *process // that was tried
	ran      *process // the latest that started

	failed    bool          // latest has ended or failed to start, and a restart may be due
	cancelled bool          // a call has terminated the child since
	due       time.Duration // the end of the delay that was reported since
	delay     time.Duration // the last that was reported
	delayRank int           // of that, among its supervisor's
	since     time.Duration // of the last report on it

	lastError   error
	lastErrorAt time.Duration

	// The model judges which children a supervisor keeps, by its answers. Here it is enough to know where it need not.
	mayBeGone bool
	mayBeNew  bool // a reload has named it since
}

// kinds is a set of kinds of event.
type kinds uint16

func (k kinds) has(kind sup.EventKind) bool { return k&(1<<kind) != 0 }

func (p *process) String() string {
	if p.parent == nil {
		return p.id
	}
	return p.parent.String() + "/" + p.id
}

func (p *process) orphan() bool { return p.parent != nil && (p.parent.ended || p.parent.orphan()) }

func (p *process) endReported() bool {
	return p.reported.has(sup.EventTerminated) || p.reported.has(sup.EventStopped)
}

func (s *supervisor) pool() bool { return s.config != nil && s.config.Strategy == model.Pool }

func (s *supervisor) raced() bool { return s.arrivals > 1 }

func (s *supervisor) specOf(c *child) *model.Spec {
	if s.pool() {
		return s.config.Children[0]
	}
	return c.spec
}

// longestDelay bounds the delay of c. A group waits out the delays of its other restarting children too.
func (s *supervisor) longestDelay(c *child) time.Duration {
	longest := s.specOf(c).Backoff.Max
	if s.config.Strategy == model.OneForAll || s.config.Strategy == model.RestForOne {
		for _, other := range s.children {
			if other != c && other.failed {
				longest += min(max(other.spec.Backoff.Max, other.delay), math.MaxInt64-longest)
			}
		}
	}
	return longest
}

// forgets reports whether a child is dropped once it is left without a process.
func (s *supervisor) forgets(c *child) bool { return s.pool() || c.spec.Restart == model.Temporary }

// adopt puts the children of a config first, in its order.
func (s *supervisor) adopt(config *model.Config, now time.Duration) {
	if s.config = config; s.pool() {
		return
	}
	s.firstRank -= len(config.Children)
	for i, spec := range config.Children {
		c := s.children[spec.ID]
		if c == nil {
			c = &child{since: now}
			s.children[spec.ID] = c
		}
		c.spec, c.rank, c.mayBeNew = spec, s.firstRank+i, c.mayBeGone
		c.mayBeGone = c.mayBeGone || s.forgets(c) && !c.hasProcess()
	}
}

// hasProcess reports whether the supervisor has yet to report the end of the child's process.
func (c *child) hasProcess() bool { return c.ran != nil && !c.ran.endReported() }

// childFor returns the child that p is a process of.
func (s *supervisor) childFor(p *process) *child {
	c := s.children[p.id]
	switch {
	case c == nil || s.pool() && c.latest.Tag != p.Tag:
		s.lastRank++
		c = &child{spec: p.spec, rank: s.lastRank}
	case c.mayBeGone && (c.latest == nil || c.latest.Tag != p.Tag):
		c = &child{spec: p.spec}
	}
	s.children[p.id], c.mayBeGone, c.mayBeNew = c, false, false
	return c
}

// noteAnswer notes the child that a call may have removed.
func (s *supervisor) noteAnswer(r *Result) {
	id := r.Call.ID
	if r.Call.Spec != nil {
		id = r.Call.Spec.ID
	}
	c := s.children[id]
	if c == nil || c.hasProcess() {
		return
	}
	c.cancelled = c.cancelled || r.Call.Op == model.TerminateChild && !s.pool()
	if op := r.Call.Op; op == model.DeleteChild || op == model.StartChild && c.failed {
		c.mayBeGone = true
	}
}

// isInstance reports whether id may be the child's: 0 outside a pool, and in a pool one that stays its own.
func (a *audit) isInstance(s *process, c *child, id sup.InstanceID) bool {
	if s.pool() && c.instance == 0 && id != 0 && a.instances[id] == nil {
		c.instance, a.instances[id] = id, c
	}
	return id == c.instance && s.pool() == (id != 0)
}

func (c *child) name(id string) string {
	if c.instance == 0 {
		return id
	}
	return id + "#" + strconv.FormatUint(uint64(c.instance), 10)
}

// isPath reports whether path is that of a supervisor. It may be the first to tell an instance's id.
func (a *audit) isPath(s *process, path string) bool {
	if s.path != "" {
		return path == s.path
	}
	ok := s.parent == nil && path == cmp.Or(s.spec.Name, "root")
	if s.parent != nil {
		var instance uint64
		if s.parent.pool() {
			instance, _ = strconv.ParseUint(path[strings.LastIndexByte(path, '#')+1:], 10, 64)
		}
		if a.isInstance(s.parent, s.child, sup.InstanceID(instance)) {
			above, found := strings.CutSuffix(path, "/"+s.child.name(s.spec.ID))
			ok = found && a.isPath(s.parent, above)
		}
	}
	if ok {
		s.path = path
	}
	return ok
}

// find returns the child that sup means by an id, or in a pool by an instance. It is nil if there is none.
func (a *audit) find(s *process, id string, instance sup.InstanceID) *child {
	if !s.pool() {
		return s.children[id]
	}
	if c := a.instances[instance]; c != nil && c.latest.parent == s {
		return c
	}
	if p := s.starting; p != nil && a.isInstance(s, p.child, instance) {
		return p.child
	}
	return nil
}
