package model

// The end of a delay is no event, yet the matcher needs a position for it. So a trace with a back-off gets ticks.

// tick is the kind of an event that only marks a time. No trace has one.
const tick Kind = 255

var tickEvent = Event{Kind: tick}

// dueTicks ends the first try at arranging a trace with a back-off.
const dueTicks = "ticks"

func (x *index) lacksTicks(s *Spec) bool {
	return s != nil && s.RestartDelay.Min > 0 && len(x.origins) == 0
}

// endsForGood reports whether nothing more could ever happen after the last event.
func (t *Trace) endsForGood() bool {
	n := len(t.Events)
	return n > 0 && t.Events[n-1].Kind == Ended && t.Events[n-1].Ending != CutOff && t.Dialect.Slack <= 0
}

// addTicks puts two ticks in each gap between the instants of a trace.
func (x *index) addTicks(t *Trace) {
	x.Times = x.Times[:0]
	for i := range t.Events {
		at := t.Events[i].At
		// After the last event of a run that has ended for good, the gap has no end.
		if i > 0 && (at > t.Events[i-1].At || i == len(t.Events)-1 && at == t.Events[i-1].At && t.endsForGood()) {
			inside := t.Events[i-1].At + 1
			at = max(at, inside)
			x.Ticks = append(x.Ticks, pos(len(x.Times)), pos(len(x.Times)+1))
			x.Times, x.origins = append(x.Times, inside, at), append(x.origins, int32(i), int32(i))
		}
		x.Times, x.origins = append(x.Times, at), append(x.origins, int32(i))
	}
	x.origins = append(x.origins, int32(len(t.Events)))
}

// event returns what is at a position. Its time is in Times.
func (x *index) event(at pos) *Event {
	switch {
	case len(x.origins) == 0:
		return &x.events[at]
	case x.origins[at] == x.origins[at+1]:
		return &tickEvent
	}
	return &x.events[x.origins[at]]
}

// origin returns the first event of the trace that is not before a position.
func (x *index) origin(at pos) int {
	if len(x.origins) == 0 {
		return int(at)
	}
	return int(x.origins[min(int(at), len(x.origins)-1)])
}
