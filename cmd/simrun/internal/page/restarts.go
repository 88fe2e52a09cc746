package page

import (
	"maps"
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
	} else if request := h.request(child, i); request != nil {
		request.served, s.requested, s.groupAt = true, child, none
		if request.Op == model.StartChild {
			s.rank[child.id] = s.ranks
			s.ranks++
		}
	} else if grouped {
		// A group restart runs to the last child, so only a new one can go back.
		if s.groupAt == none || s.rank[child.id] <= s.groupAt {
			s.restarts = append(s.restarts, s.groupRestart(h.events, i))
			maps.DeleteFunc(s.down, func(id string, _ int) bool { return s.rank[id] >= s.rank[child.id] })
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
func (h *history) request(child *process, i int) *call {
	s := child.parent.supervisor
	_, down := s.down[child.id]
	inGroup := s.groupAt != none && s.rank[child.id] > s.groupAt
	return child.parent.openCall(i, func(c *call) bool {
		switch {
		case c.Op != model.StartChild && c.Op != model.RestartChild, c.child() != child.id:
			return false
		case c.reply == nil || c.gets(model.ReplyNoProc):
			return !down && !inGroup
		case !c.gets(h.replyToStart(i, c.answered)):
			return false
		}
		return !down && !inGroup || !h.startsAgain(child, i, c.answered)
	})
}

// replyToStart returns what a call would be answered that had asked for the latest start, which began at event i.
func (h *history) replyToStart(i, answered int) model.Status {
	for _, e := range h.events[i+1 : answered] {
		if e.Kind == model.Started && int(e.Proc) == len(h.processes)-1 {
			switch e.Result {
			case model.StartOK:
				return model.ReplyOK
			case model.StartIgnore:
				return model.ReplyIgnored
			}
		}
	}
	return model.ReplyStartFailed
}

// startsAgain reports whether a child gets a successor between two events.
func (h *history) startsAgain(child *process, after, before int) bool {
	return slices.ContainsFunc(h.events[after+1:before], func(e model.Event) bool {
		return e.Kind == model.Starting && e.ID == child.id && h.process(e.By) == child.parent
	})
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
	if s := h.supervision(child.parent); s != nil && s.stopsFrom == none && !h.terminating(child, i) {
		s.stopsFrom = from
	}
}

func (h *history) childExited(child *process, i int, reason model.Reason) {
	s := h.supervision(child.parent)
	switch {
	case s == nil || child.spec == nil:
	case h.terminating(child, i) && !child.faulted:
		s.freeFrom = i
	case child.spec.Restart == model.Permanent || child.spec.Restart == model.Transient && !clean(reason):
		s.down[child.id] = i
	}
}

// terminating reports whether a terminate_child that is open at event i is what ends this child.
func (h *history) terminating(child *process, i int) bool {
	return child.parent.openCall(i, func(c *call) bool {
		return c.Op == model.TerminateChild && c.ID == child.id && c.gets(model.ReplyOK) && !h.startsAgain(child, i, c.answered)
	}) != nil
}
