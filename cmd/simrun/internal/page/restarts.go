package page

import (
	"slices"
	"time"

	"github.com/supsim/supsim/model"
)

// supervision infers a supervisor's restarts, of which a trace holds no account. A start is a restart
// unless it is one of the first, a call asked for it, or it carries on a group restart.
type supervision struct {
	settings []setting
	restarts []restart

	firstStarts int            // how many of the starts that follow init are still to come
	rank        map[string]int // rises in start order
	ranks       int
	down        map[string]int // children that await a restart, with the event since which they have
	groupAt     int            // the rank that the latest group restart has reached, or none
	stopsFrom   int            // the first stop of a child, unasked, since the latest start
	freeFrom    int            // the latest event at which it was busy with a child
	requested   *process       // the latest child that a call asked for
	seenQuiet   int
}

// setting is the flags in force from an event on.
type setting struct {
	event int
	model.Flags
}

// restart is shown from an event on, and ages from the time at which the supervisor must have taken it up.
type restart struct {
	event int
	at    time.Duration
}

// supervision returns nil unless p is a supervisor that lives.
func (h *history) supervision(p *process) *supervision {
	if p == nil || p.supervisor == nil || p.end != none {
		return nil
	}
	s := p.supervisor
	if s.seenQuiet != h.lastQuiet {
		s.seenQuiet, s.groupAt, s.stopsFrom = h.lastQuiet, none, none
		clear(s.down)
	}
	return s
}

func (s *supervision) strategy() model.Strategy { return s.settings[len(s.settings)-1].Strategy }

func (p *process) inited(i int, e *model.Event) {
	reload := p.openCall(i, func(c *call) bool {
		return c.Op == model.Reload && (e.Result == model.StartError) == c.gets(model.ReplyStartFailed)
	})
	if p.supervisor != nil && reload != nil {
		reload.served = true
		if reload.gets(model.ReplyInvalidSpec) {
			return
		}
	}
	if e.Result != model.StartOK || e.Config == nil {
		return
	}
	if p.supervisor == nil {
		p.supervisor = &supervision{rank: map[string]int{}, down: map[string]int{}, stopsFrom: none}
		if e.Config.Strategy != model.Pool {
			p.supervisor.firstStarts = len(e.Config.Children)
		}
	}
	s := p.supervisor
	s.settings, s.groupAt = append(s.settings, setting{i, e.Config.Flags}), none
	for id := range s.rank {
		s.rank[id] += len(e.Config.Children)
	}
	for rank, spec := range e.Config.Children {
		if spec != nil {
			s.rank[spec.ID] = rank
		}
	}
	s.ranks += len(e.Config.Children)
}

func (c *call) gets(statuses ...model.Status) bool {
	return c.reply != nil && slices.Contains(statuses, c.reply.Status)
}

func (h *history) childStarting(child *process, i int) {
	s := h.supervision(child.parent)
	if s == nil {
		return
	}
	grouped := s.strategy() == model.OneForAll || s.strategy() == model.RestForOne
	if s.firstStarts > 0 {
		s.firstStarts--
	} else if request := s.request(child, i); request != nil {
		request.served, s.requested, s.groupAt = true, child, none
		if request.Op == model.StartChild {
			s.rank[child.id] = s.ranks
			s.ranks++
		}
	} else if grouped {
		// A group restart runs to the last child, so only a new one can go back.
		if s.groupAt == none || s.rank[child.id] <= s.groupAt {
			s.restarts = append(s.restarts, s.groupRestart(h.events, i))
		}
		s.groupAt = s.rank[child.id]
	} else {
		s.restarts = append(s.restarts, restart{i, h.events[i].At})
	}
	delete(s.down, child.id)
	s.stopsFrom = none
}

// request returns the call that asked for this start, if one did. The reply that it will get tells
// it from a call that only waited while the child was restarted.
func (s *supervision) request(child *process, i int) *call {
	request := child.parent.openCall(i, func(c *call) bool {
		return (c.Op == model.StartChild || c.Op == model.RestartChild) && c.child() == child.id &&
			(c.reply == nil || c.gets(model.ReplyOK, model.ReplyIgnored, model.ReplyStartFailed, model.ReplyNoProc))
	})
	if request == nil {
		return nil
	}
	since, down := s.down[child.id]
	if request.reply == nil || request.gets(model.ReplyNoProc) {
		if down || s.groupAt != none && s.rank[child.id] > s.groupAt {
			return nil
		}
	} else if down && !child.terminatedAfter(since) {
		return nil
	}
	return request
}

// groupRestart dates a restart whose first start is event i. It began when there was both a cause and a free supervisor.
func (s *supervision) groupRestart(events []model.Event, i int) restart {
	began := i
	for _, since := range s.down {
		began = min(began, since)
	}
	began = max(began, s.freeFrom)
	if s.stopsFrom >= began {
		i = s.stopsFrom
	}
	return restart{i, events[began].At}
}

func (h *history) childStarted(child *process, i int, result model.Result) {
	s := h.supervision(child.parent)
	if s == nil {
		return
	}
	s.freeFrom = i
	if result != model.StartOK && result != model.StartIgnore && child != s.requested {
		s.down[child.id], s.groupAt = i, none
	}
}

// childStopping notes at event i that the child has been stopping since event from.
func (h *history) childStopping(child *process, from, i int) {
	if s := h.supervision(child.parent); s != nil && s.stopsFrom == none && !child.terminating(i) {
		s.stopsFrom = from
	}
}

func (h *history) childExited(child *process, i int, reason model.Reason) {
	s := h.supervision(child.parent)
	switch {
	case s == nil || child.spec == nil:
	case child.terminating(i) && !child.faulted:
		s.freeFrom = i
	case child.spec.Restart == model.Permanent || child.spec.Restart == model.Transient && !clean(reason):
		s.down[child.id] = i
	}
}

func (p *process) terminating(i int) bool { return p.parent.openCall(i, p.terminatedBy) != nil }

func (p *process) terminatedBy(c *call) bool {
	return c.Op == model.TerminateChild && c.ID == p.id && c.gets(model.ReplyOK)
}

// terminatedAfter reports whether a terminate_child of this id can have been served after an event.
func (p *process) terminatedAfter(event int) bool {
	answered, ok := p.parent.terminations[p.id]
	return ok && answered > event
}
