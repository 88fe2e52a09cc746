package adapter

import "time"

// limits say how long an adapter, or the supervisor in it, is waited for.
type limits struct {
	hello time.Duration // for the adapter's first line
	end   time.Duration // for the answer to an end command
	spin  time.Duration // for a run that neither reports anything nor becomes idle
	busy  time.Duration // for a tree that keeps restarting

	virtual time.Duration // for any line of a run on a virtual clock
}

var defaultLimits = limits{
	hello: 20 * time.Second, end: 15 * time.Second, spin: 5 * time.Second, busy: 10 * time.Second, virtual: 20 * time.Second,
}

// Waiting is counted in ticks. A ticker drops those that are missed, so the time for which this process
// was itself held up or suspended is not charged to the adapter.
const tick = 25 * time.Millisecond

const (
	maxLine     = 16 << 20
	maxParallel = 1024
	seeds       = 1 << 30 // few enough for any language to compute with
	maxChoice   = 1 << 30
	// An adapter fails at so many choices with no other event between them. A run is cut off at twice as many in all.
	maxChoicesInARow = 4_000_000
	// The long lines of a run, such as reasons and lists of children, may take maxLongLines bytes together.
	longLine     = 256
	maxLongLines = 128 << 20
	// On a real clock a tree that restarts without pause takes time from every other run.
	maxStarts        = 5000
	maxStartsPerNode = 10
	// On a virtual clock, steps that race share this many, or one step's max_starts. Each restart within
	// its period costs OTP as much as all before it, so the sum of their allowances could take an hour.
	racingStarts = 10_000
	// A run is cut off when it has more events than its processes and commands can explain.
	eventsPerCause = 20
	spareEvents    = 20_000
)
