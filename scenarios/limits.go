package scenarios

import "time"

// fileVersion is the version of scenario and trace files that is written, and the newest that is read.
const fileVersion = 1

// The limits, which docs/scenarios.md and docs/traces.md state.
const (
	maxScenarioBytes = 32 << 20
	maxNodes         = 100_000 // of the tree and of all specs in steps
	maxSteps         = 200_000
	maxDepth         = 100
	maxTextBytes     = 1024 // of an id, a name or a reason

	// These keep a run within the 73 years that the model can judge.
	year        = 365 * 24 * time.Hour
	maxDuration = 10 * year
	maxWaiting  = 50 * year
	maxRun      = 70 * year

	maxTraceBytes = 256 << 20
	maxEvents     = 5_000_000
)
