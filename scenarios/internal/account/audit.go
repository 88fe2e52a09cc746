package account

import (
	"fmt"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// audit reads a trace and its notes side by side, and keeps what is so at each point.
type audit struct {
	record          *Record
	events          []model.Event
	read            int // how many of them
	lastQuiet       int
	now             time.Duration
	epoch           time.Time
	processes       []process
	adopted         map[int]*model.Config // by event
	instances       map[sup.InstanceID]*child
	holders         map[string][]*process      // the supervisors that have asked for each name
	firstStops      map[*Result]*process       // the first stop that each supervisor received
	abandoned       map[*process]time.Duration // since when
	killed          []*process                 // supervisors, since the last snapshot
	listedAbandoned []sup.AbandonedRun         // by the last snapshot of the tree
	breach          *Breach
}

func newAudit(trace *model.Trace, decisions []model.Decision, r *Record) *audit {
	a := &audit{
		record: r, holders: map[string][]*process{}, firstStops: map[*Result]*process{},
		events: trace.Events, epoch: r.Epoch, processes: make([]process, len(r.Processes)+1),
		adopted: map[int]*model.Config{}, instances: map[sup.InstanceID]*child{}, abandoned: map[*process]time.Duration{},
	}
	for i := range r.Processes {
		a.processes[i+1].Process = r.Processes[i]
	}
	for i := range decisions {
		if d := &decisions[i]; d.Adopted != nil {
			a.adopted[d.Event] = d.Adopted
		} else if d.ShutDown && int(d.Supervisor) < len(a.processes) {
			a.processes[d.Supervisor].shutDown = d
		}
	}
	return a
}

func (a *audit) fail(topic, format string, args ...any) {
	if a.breach == nil {
		a.breach = &Breach{Topic: topic, Event: max(a.read-1, 0), What: fmt.Sprintf(format, args...)}
	}
}

func (a *audit) readTrace(upTo int) {
	for a.read < upTo && a.breach == nil {
		e := &a.events[a.read]
		a.read, a.now = a.read+1, e.At
		switch p := &a.processes[e.Proc]; e.Kind {
		case model.Starting:
			a.starting(p, e)
		case model.Inited:
			if config := a.adopted[a.read-1]; config != nil {
				p.adopt(config, a.now)
				p.reloaded = p.started
			}
			p.initResult = e.Result
		case model.Started:
			if p.result, p.started, p.since = e.Result, e.Result == model.StartOK, a.now; !p.started {
				a.ended(p)
			}
		case model.Exited:
			a.ended(p)
		case model.Called:
			if p.supervisor != nil {
				a.arrives(p)
				p.mayBeStopping = p.mayBeStopping || e.Call.Op == model.Stop
			}
		case model.Quiet:
			a.lastQuiet = a.read
		case model.Faulted:
			p.faulted = true
		case model.Signalled, model.Replied, model.Ended:
		}
	}
}

func (a *audit) starting(p *process, e *model.Event) {
	p.id, p.spec, p.began, p.since = e.ID, e.Spec, a.now, a.now
	if e.Spec.Type == model.Supervisor {
		p.supervisor = &supervisor{children: map[string]*child{}}
		a.arrives(p)
	}
	if e.By == 0 {
		return
	}
	s := &a.processes[e.By]
	if s.starting != nil {
		a.missing(s.starting)
	}
	p.parent, p.child = s, s.childFor(p)
	a.checkTurn(s, p)
	a.checkAgain(p)
	p.timeout = a.given(s, p.spec).Timeout
	p.child.latest, p.child.failed, p.child.due = p, false, 0
	p.child.attempts++
	s.spawned, s.starting, s.idle = append(s.spawned, p), p, false
	s.awaited++
}

func (a *audit) ended(p *process) {
	p.ended, p.endedAt = true, a.now
	if p.parent != nil && p.started && (!p.told || p.faulted || p.supervisor != nil) { // it may have ended by itself
		a.arrives(p.parent)
	}
	if p.supervisor == nil {
		return
	}
	for _, below := range p.spawned {
		if below.supervisor != nil && !below.ended {
			a.arrives(below)
			below.mayBeStopping = true
		}
	}
	if killed(p.Exit) {
		a.abandonChildren(p)
	} else {
		a.checkAllReported(p)
		a.checkExit(p)
	}
}

// arrives counts a message to a supervisor. Those between two quiet points may race, and an orphan has no such points.
func (a *audit) arrives(s *process) {
	if s.lastArrival < a.lastQuiet && !s.orphan() {
		s.arrivals = 0
	}
	s.arrivals, s.lastArrival = s.arrivals+1, a.read
}

func (a *audit) readNote(n *Note) {
	s, p := &a.processes[n.By], &a.processes[n.Child]
	switch a.now = n.At; n.Kind {
	case Signalled, Killed:
		a.tell(s, p)
		p.killSent = n.Kind == Killed && !p.exitKnown
	case Waited:
		a.wait(s, n.Deadline)
	case GotAck:
		s.awaited--
		s.unreported++
		p.acked = true
	case GotExit:
		a.gotExit(s, p)
	case GotStop:
		if len(s.stops) == 0 {
			a.firstStops[n.Result], s.obeysStop = s, s.idle && s.deadline == driver.Never
		}
		s.stops, s.stopWaits = append(s.stops, stopCall{n.Result, len(s.stopFailures)}), true
	case GotSignal:
		s.stopWaits = true
	case Drew:
		s.drew = true
	case GotHurry:
		s.parentWaits = true
	case Hurried:
		a.checkHurry(s, p)
	case Began:
		a.checkContext(s, p, n.Labels)
	case Inited:
		a.checkInit(s, n)
	case LookedUp:
		a.checkName(n.Text, p)
	case StopReturned:
		a.checkStopResult(n.Result)
	case Misused:
		a.fail("runtime", "%s", n.Text)
	case Answered:
		a.checkResult(s, n.Result)
		s.noteAnswer(n.Result)
	case Reported:
		a.checkEvent(s, p, &n.Event)
		a.checkLog(s, n)
	case Inspected:
		a.checkSnapshot(p, n.Snapshot)
	case SentStop:
		p.stopSent = true
	case Returned:
		delete(a.abandoned, p)
	case StartReturned:
		a.checkStart(p, n.Err)
	}
}

func (a *audit) tell(s, p *process) {
	if p.told {
		return
	}
	p.told, p.toldAt, s.idle = true, a.now, false
	s.awaited++
	if p.supervisor != nil {
		a.arrives(p)
		p.mayBeStopping = true
	}
}

// wait notes that a supervisor waits. If that is for no child, it has served all that it has received.
func (a *audit) wait(s *process, deadline time.Duration) {
	if s.idle, s.deadline = s.awaited == 0, deadline; !s.idle {
		a.checkWaitForStart(s)
		return
	}
	a.checkAllReported(s)
	if deadline != driver.Never && !s.dues[deadline] {
		a.fail("delay", "%s waits out a delay until %v, and has reported none that ends then", s, deadline)
	}
}

func (a *audit) gotExit(s, p *process) {
	p.exitKnown, p.servedAtOnce = true, s.idle && s.deadline == driver.Never
	if p.told || !p.started {
		s.awaited--
	}
	if killed(p.Exit) {
		a.abandon(p)
	}
	if p.result != model.StartIgnore {
		s.unreported++
		return
	}
	s.starting, p.child.since = nil, a.now
	p.child.mayBeGone = s.forgets(p.child)
}
