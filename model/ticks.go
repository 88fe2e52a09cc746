package model

import (
	"slices"

	"github.com/supsim/supsim/model/internal/buffer"
)

// The end of a delay is no event, yet the matcher needs a position for it. So a trace with a back-off gets ticks.

// tick is the kind of an event that only marks a time. No trace has one.
const tick Kind = 255

func hasDelay(s *Spec) bool { return s != nil && s.RestartDelay.Min > 0 }

// needsTicks is false for a trace that has one already, and so is not well formed.
func needsTicks(t *Trace) (delays bool) {
	for i := range t.Events {
		switch e := &t.Events[i]; e.Kind {
		case Starting:
			delays = delays || hasDelay(e.Spec)
		case Inited:
			delays = delays || e.Config != nil && slices.ContainsFunc(e.Config.Children, hasDelay)
		case Called:
			delays = delays || e.Call != nil && hasDelay(e.Call.Spec)
		case tick:
			return false
		default:
		}
	}
	return delays
}

// endsForGood reports whether nothing more could ever happen after the last event.
func (t *Trace) endsForGood() bool {
	n := len(t.Events)
	return n > 0 && t.Events[n-1].Kind == Ended && t.Events[n-1].Ending != CutOff && t.Dialect.Slack <= 0
}

// withTicks returns a trace with two ticks in each gap between its instants.
func (x *index) withTicks(t *Trace) *Trace {
	ticked, last := buffer.Empty(x.ticked.Events), len(t.Events)-1
	for i := range t.Events {
		at := t.Events[i].At
		// After the last event of a run that has ended for good, the gap has no end.
		if i > 0 && (at > t.Events[i-1].At || i == last && at == t.Events[i-1].At && t.endsForGood()) {
			inside := t.Events[i-1].At + 1
			at = max(at, inside)
			x.Ticks = append(x.Ticks, pos(len(ticked)), pos(len(ticked)+1))
			ticked = append(ticked, Event{At: inside, Kind: tick}, Event{At: at, Kind: tick})
			x.origins = append(x.origins, int32(i), int32(i))
		}
		ticked, x.origins = append(ticked, t.Events[i]), append(x.origins, int32(i))
		ticked[len(ticked)-1].At = at
	}
	x.origins = append(x.origins, int32(len(t.Events)))
	x.ticked.Dialect, x.ticked.Events = t.Dialect, ticked
	return &x.ticked
}

// origin returns the first event of the trace that is not before a position.
func (x *index) origin(at pos) int {
	if len(x.origins) == 0 {
		return int(at)
	}
	return int(x.origins[min(int(at), len(x.origins)-1)])
}
