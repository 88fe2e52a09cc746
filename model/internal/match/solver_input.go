package match

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/supsim/supsim/model/internal/spec"
)

// problemBuilder turns the execution that a relaxed search has found into a problem for the solver.
type problemBuilder struct {
	*machine
	tasks  []task
	hidden map[Pos]*hidden // by arrival
	picks  []pick          // of the hidden messages
	exits  []*Process      // that began a delay
	calls  []*Call         // that showed in nothing but their replies
	open   []*Call         // those of them that might as well have been served later
	turn   map[Pos]int     // of each hidden message, by arrival
}

// buildProblem returns the problem, and the picks that its hidden messages stand for.
func (m *machine) buildProblem() (problem, []pick) {
	t := problemBuilder{machine: m, hidden: map[Pos]*hidden{}, turn: map[Pos]int{}}
	choices := append(slices.Clip(m.choices), choice{cursor: m.cursor, steps: len(m.steps), timers: len(m.timers.log)})
	for i := range m.choices {
		t.addMessage(&choices[i], &choices[i+1])
	}
	t.addEnding()
	t.orderExitsAndCalls()

	slices.SortStableFunc(t.picks, func(a, b pick) int { return cmp.Compare(a.at, b.at) })
	problem := problem{Tasks: t.tasks}
	for _, p := range t.picks {
		problem.Hidden = append(problem.Hidden, *t.hidden[p.at])
	}
	return problem, t.picks
}

// addMessage adds what was served between two choices.
func (t *problemBuilder) addMessage(from, to *choice) {
	if from.steps == to.steps {
		return
	}
	p := from.last
	begin, arrival := t.Times[max(from.at, p.at)], t.arrivalOf(p)
	switch {
	case p.source == fromTimers:
		t.addTask(t.unknownArrival(begin), from, to)
	case p.source == fromStart || p.source == fromParent || to.outputs > from.outputs || t.Times[to.at] > begin:
		t.addTask(arrival, from, to)
	case p.source == fromInbox && p.message.Call != nil:
		t.calls, t.open = append(t.calls, p.message.Call), append(t.open, p.message.Call)
		t.addHidden(p).First = len(t.tasks) - 1
	case to.timers > from.timers:
		if t.addHidden(p); p.source == fromInbox {
			t.exits = append(t.exits, p.message.Child)
		}
	}
	for _, change := range t.timers.log[from.timers:to.timers] {
		if change.set {
			continue
		} else if h := t.setterOf(&change.dropped); p.source == fromTimers {
			h.Until, h.Fires = len(t.tasks)-1, true
		} else {
			h.NotBefore = arrival.Earliest.Time - h.Longest // it was cancelled before it ran out
		}
	}
}

func (t *problemBuilder) addHidden(p pick) *hidden {
	t.hidden[p.at], t.turn[p.at] = &hidden{span: t.arrivalOf(p), Last: math.MaxInt}, len(t.turn)
	t.picks = append(t.picks, p)
	return t.hidden[p.at]
}

// addTask adds a visible message. An open call must be served before it if its reply came before the task ended, or
// could observe a start that the task makes. Otherwise the solver might move the call to where its reply is wrong.
func (t *problemBuilder) addTask(arrival span, from, to *choice) {
	t.open = slices.DeleteFunc(t.open, func(c *Call) bool {
		t.charge()
		stays := c.Replied < to.at || slices.ContainsFunc(t.self.Children[from.starts:to.starts], func(p *Process) bool {
			return p.Result <= spec.StartIgnore && (c.Op == spec.CountChildren || canObserve(c, p))
		})
		if stays {
			t.hidden[c.Called].Last = len(t.tasks) - 1
		}
		return stays
	})
	t.tasks = append(t.tasks, task{span: arrival, End: t.Times[to.at]})
}

// addEnding adds what follows the last start, such as giving up. The delays that are left have not run out by then,
// and no message that is left has been passed over.
func (t *problemBuilder) addEnding() {
	if top := &t.choices[len(t.choices)-1]; top.steps == len(t.steps) {
		end := *top
		end.at = min(t.nextOutput(), t.self.Exited)
		arrival := t.unknownArrival(t.Times[end.at])
		arrival.Latest.Rank = math.MaxInt32
		t.addTask(arrival, top, &end)
	}
	t.skipServed()
	if waiting := t.oldestArrival(); waiting < t.Never {
		last, bound := &t.tasks[len(t.tasks)-1], t.arrivalOf(pick{at: waiting}).Latest
		if bound.before(last.Latest) {
			last.Latest = bound
		}
	}
	for i := range t.timers.list {
		t.setterOf(&t.timers.list[i]).Until = len(t.tasks) - 1
	}
}

// orderExitsAndCalls keeps each exit on its side of every call that can observe it.
func (t *problemBuilder) orderExitsAndCalls() {
	for _, c := range t.calls {
		for _, p := range t.exits {
			if t.charge(); !canObserve(c, p) {
				continue
			} else if exit, call := t.hidden[p.Exited], t.hidden[c.Called]; t.turn[p.Exited] < t.turn[c.Called] {
				exit.Last = min(exit.Last, call.Last)
			} else {
				exit.First = max(exit.First, call.First)
			}
		}
	}
}

// setterOf returns the message that set a timer, and stores the timer's length in it.
func (t *problemBuilder) setterOf(timer *timer) *hidden {
	h, set := cmp.Or(t.hidden[timer.cause], new(hidden)), t.Times[t.delayOf(timer).At]
	h.Shortest, h.Longest = timer.earliest-set, timer.latest-set+t.Slack
	return h
}

// arrivalOf bounds the arrival of a message other than a timer's. Retries keep their order, behind the timers of their
// instant.
func (t *problemBuilder) arrivalOf(p pick) span {
	first, last := int32(0), int32(math.MaxInt32)
	if p.source == fromRetries {
		first, last = int32(p.at), int32(p.at)
	}
	at := t.Times[p.at]
	return span{Earliest: arrival{Time: at, Rank: first}, Latest: arrival{Time: at + t.Slack, Rank: last}}
}

// unknownArrival bounds the arrival of a message by the time when it was served. If the supervisor was idle, they are
// equal.
func (t *problemBuilder) unknownArrival(served time.Duration) span {
	span := span{Latest: arrival{Time: served}}
	if served-t.Slack > t.tasks[len(t.tasks)-1].End {
		span.Earliest.Time = served - t.Slack
	}
	return span
}

// canObserve reports whether a call's reply or effect may depend on whether the exit of p has been served.
func canObserve(c *Call, p *Process) bool { return listsChildren(c) || c.ID == p.ID }
