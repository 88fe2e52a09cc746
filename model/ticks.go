package model

// The end of a delay is no event, yet the matcher needs a position for it. So a trace with a back-off gets ticks:
// two in each gap between its instants.

import (
	"slices"
	"time"
)

// needsTicks reports whether s is the first spec with a back-off.
func (x *index) needsTicks(s *Spec) bool { return s != nil && s.Backoff.Min > 0 && !x.ticked }

// useTicks asks for the trace to be arranged anew, with ticks.
func (x *index) useTicks() (expected string) {
	x.ticked = true
	return tryAgain
}

// endsForGood reports whether nothing more could ever happen after the last event.
func (t *Trace) endsForGood() bool {
	n := len(t.Events)
	return n > 0 && t.Events[n-1].Kind == Ended && t.Events[n-1].Ending != CutOff && t.Dialect.Slack <= 0
}

// gaps counts the gaps between the instants of a trace. An endless gap follows a run that has ended for good.
func (t *Trace) gaps() (n int) {
	for i := 1; i < len(t.Events); i++ {
		if t.Events[i].At > t.Events[i-1].At {
			n++
		}
	}
	if last := len(t.Events) - 1; last > 0 && t.endsForGood() && t.Events[last].At == t.Events[last-1].At {
		n++
	}
	return n
}

// addTicks puts the ticks of the gap between two times at a position, and returns the next.
func (x *index) addTicks(at pos, from, to time.Duration) pos {
	x.Ticks = append(x.Ticks, at, at+1)
	x.Times[at], x.Times[at+1] = from+1, max(from+1, to)
	return at + 2
}

// origin returns the first event of the trace that is not before a position.
func (x *index) origin(at pos) int {
	ticks, _ := slices.BinarySearch(x.Ticks, at)
	return min(int(at)-ticks, len(x.events))
}
