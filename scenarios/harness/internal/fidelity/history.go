package fidelity

import (
	"math"
	"sort"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// never is the index of an event that did not happen.
const never = math.MaxInt

// history is a trace arranged by process and by path. An int that stands for an event is its index.
type history struct {
	trace   *model.Trace
	events  []model.Event
	procs   []*process // by number; 0 is the driver
	places  map[string]*place
	quiets  []int
	replies []int // by call
}

type process struct {
	number  model.Proc
	parent  *process
	place   *place
	attempt int
	nodes   []*faults.Node // that it may have been started from; none if that is unknown

	starting, started, signalled, exited int
	inits, faults, calls                 []int

	supervisor bool
	ordered    bool // a step may have told it to end
}

// place is a path, with what happened there and the steps that change what a start or an init does there.
type place struct {
	path     string
	attempts int
	started  []*process // with ok, in that order
	overlaps bool       // two starts were under way at once, so adapters may differ on which is the latest
	pool     bool

	outages []outage
	reloads []*step
}

func readHistory(trace *model.Trace) (*history, bool) {
	h := &history{trace: trace, events: trace.Events, places: map[string]*place{}}
	h.procs = []*process{{place: &place{}, exited: never}}
	for i := range h.events {
		if !h.add(i) {
			return nil, false
		}
	}
	return h, len(h.procs) > 1 && h.events[len(h.events)-1].Kind == model.Ended
}

// add files an event, and reports whether it makes sense.
func (h *history) add(i int) bool {
	e := &h.events[i]
	switch e.Kind {
	case model.Starting:
		return h.addProcess(i)
	case model.Called:
		if e.Call == nil || !h.knows(e.Proc) || !h.knows(e.By) || !h.knows(e.Call.Target) || int(e.Seq) != len(h.replies)+1 {
			return false
		}
		h.procs[e.By].calls, h.replies = append(h.procs[e.By].calls, i), append(h.replies, never)
	case model.Replied:
		if e.Seq < 1 || int(e.Seq) > len(h.replies) {
			return false
		}
		h.replies[e.Seq-1] = i
	case model.Quiet:
		h.quiets = append(h.quiets, i)
	case model.Ended:
	default:
		if e.Proc == 0 || !h.knows(e.Proc) {
			return false
		}
		h.procs[e.Proc].add(e, i)
	}
	return true
}

func (h *history) knows(p model.Proc) bool { return p >= 0 && int(p) < len(h.procs) }

func (h *history) addProcess(i int) bool {
	e := &h.events[i]
	if int(e.Proc) != len(h.procs) || !h.knows(e.By) || e.Spec == nil {
		return false
	}
	parent, path := h.procs[e.By], e.ID
	if e.By != 0 {
		path = parent.place.path + "/" + e.ID
	}
	at := h.place(path)
	h.procs = append(h.procs, &process{
		number: e.Proc, parent: parent, place: at, attempt: at.attempts, supervisor: e.Spec.Type == model.Supervisor,
		starting: i, started: never, signalled: never, exited: never,
	})
	at.attempts++
	return true
}

func (p *process) add(e *model.Event, i int) {
	switch at := p.place; e.Kind {
	case model.Inited:
		p.inits = append(p.inits, i)
		at.pool = at.pool || e.Config != nil && e.Config.Strategy == model.Pool
	case model.Started:
		if p.started = i; e.Result == model.StartOK {
			at.overlaps = at.overlaps || len(at.started) > 0 && at.started[len(at.started)-1].started > p.starting
			at.started = append(at.started, p)
		}
	case model.Signalled:
		p.signalled = min(p.signalled, i)
	case model.Faulted:
		p.faults = append(p.faults, i)
	case model.Exited:
		p.exited = min(p.exited, i)
	default:
	}
}

func (h *history) place(path string) *place {
	if h.places[path] == nil {
		h.places[path] = &place{path: path}
	}
	return h.places[path]
}

// at is the time of an event. -1 stands for the beginning of the run, and never for its end.
func (h *history) at(event int) time.Duration {
	if event < 0 {
		return 0
	}
	return h.events[min(event, len(h.events)-1)].At
}

func (h *history) replyTo(called int) int { return h.replies[h.events[called].Seq-1] }

func (h *history) quietBetween(from, to int) bool {
	next := sort.SearchInts(h.quiets, from)
	return next < len(h.quiets) && h.quiets[next] < to
}

// latest returns the latest process that has started here, or nil, and whether that holds all the way between two events.
func (at *place) latest(from, to int) (p *process, certain bool) {
	n := sort.Search(len(at.started), func(i int) bool { return at.started[i].started > from })
	if n > 0 {
		p = at.started[n-1]
	}
	return p, !at.overlaps && (n == len(at.started) || at.started[n].started > to)
}

// living returns the process that is the latest here all the way between two events, and has no fault or exit by then.
func (at *place) living(from, to int) *process {
	p, certain := at.latest(from, to)
	if p == nil || !certain || p.exited <= to || len(p.faults) > 0 && p.faults[0] <= to {
		return nil
	}
	return p
}

// orphaned reports whether an ancestor had ended, or been told to, by an event.
func (p *process) orphaned(by int) bool {
	for p = p.parent; p != nil; p = p.parent {
		if p.exited < by || len(p.faults) > 0 && p.faults[0] < by {
			return true
		}
	}
	return false
}
