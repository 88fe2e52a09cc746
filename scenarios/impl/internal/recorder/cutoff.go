package recorder

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// firstCycleCheck is the number of starts at which a run is first searched for repetition. Each doubling brings another search.
const firstCycleCheck = 1024

// lastStart keeps a run within the 70 years that a trace file holds. Restarts that each wait for a long timer
// could otherwise pass that.
const lastStart = 65 * 365 * 24 * time.Hour

// CutOff comes before a start. It ends the trace of a run that has used up its starts or its time, or repeats itself,
// and reports whether the trace is over.
func (r *Recorder) CutOff() bool {
	switch n := r.starts + 1; {
	case n > r.maxStarts || len(r.processes) >= faults.MostStarts:
		r.End(model.CutOff, faults.OutOfStarts)
	case len(r.Events) > 0 && r.now()-r.Events[0].At > lastStart:
		r.End(model.CutOff, "")
	case n >= firstCycleCheck && n&(n-1) == 0 && r.repeatsItself():
		r.End(model.CutOff, "restarts forever, as the run repeats itself")
	}
	return r.over
}

// RestartsForTooLong reports whether a run on a real clock is to be cut off, after waiting so long for quiet.
func (r *Recorder) RestartsForTooLong(waited time.Duration) bool {
	return r.restarting && waited > 10*time.Second
}

func (r *Recorder) countStart(at *Place) {
	const restartsForEver = 10
	if at.batch != r.batch {
		at.batch, at.batchStarts = r.batch, 0
	}
	r.starts++
	at.batchStarts++
	r.restarting = r.restarting || at.batchStarts > restartsForEver
}
