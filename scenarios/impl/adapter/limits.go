package adapter

import "time"

// limits say how long an adapter, or the supervisor in it, is waited for, and how much it may write.
type limits struct {
	hello   time.Duration // for the adapter's first line
	end     time.Duration // for the answer to an end command
	spin    time.Duration // for a run that neither reports anything nor becomes idle
	virtual time.Duration // for any line of a run on a virtual clock

	choices   int // with no other event between them. A run is cut off at twice as many in all
	longLines int // the bytes of a run's lines beyond longLine, as in reasons and lists of children
}

var defaultLimits = limits{
	hello: 20 * time.Second, end: 15 * time.Second, spin: 5 * time.Second, virtual: 20 * time.Second,
	choices: 4_000_000, longLines: 128 << 20,
}

// Waiting is counted in ticks. A ticker drops those that are missed, so the time for which this process
// was itself held up or suspended is not charged to the adapter.
const tick = 25 * time.Millisecond

const (
	maxLine     = 16 << 20
	maxParallel = 1024
	seeds       = 1 << 30 // few enough for any language to compute with
	maxChoice   = 1 << 30
	longLine    = 256
	// On a real clock a tree that restarts without pause takes time from every other run.
	maxStarts        = 5000
	maxStartsPerNode = 10
	// On a virtual clock, steps that race share this many starts, or max_starts if that is more. OTP takes quadratic
	// time over the restarts of one period, so max_starts for each step could take an hour.
	racingStarts = 10_000
	// A run is cut off when it has more events than its processes and commands can explain.
	eventsPerCause = 20
	spareEvents    = 20_000
)
