package model

// The end of a delay is no event, yet the matcher needs a position for it. So a trace with a back-off gets ticks.

// tick is the kind of an event that only marks a time. No trace has one.
const tick Kind = 255

func hasDelay(s *Spec) bool { return s != nil && s.RestartDelay.Min > 0 }

// withTicks returns a trace, which has just been arranged, with two ticks in each gap between its instants.
func (x *index) withTicks(t *Trace) *Trace {
	x.ticked = x.ticked[:0]
	for i, e := range t.Events {
		// After the last event of a run that ended on an exact clock, the gap has no end.
		if i > 0 && x.Times[i] > x.Times[i-1] {
			inside := x.Times[i-1] + 1
			e.At = max(e.At, inside)
			x.Ticks = append(x.Ticks, pos(len(x.ticked)), pos(len(x.ticked)+1))
			x.ticked = append(x.ticked, Event{At: inside, Kind: tick}, Event{At: e.At, Kind: tick})
			x.origins = append(x.origins, int32(i), int32(i))
		}
		x.ticked, x.origins = append(x.ticked, e), append(x.origins, int32(i))
	}
	x.origins = append(x.origins, int32(len(t.Events)))
	return &Trace{Dialect: t.Dialect, Events: x.ticked}
}

// origin returns the first event of the trace that is not before a position.
func (x *index) origin(at pos) int {
	if len(x.origins) == 0 {
		return int(at)
	}
	return int(x.origins[min(int(at), len(x.origins)-1)])
}
