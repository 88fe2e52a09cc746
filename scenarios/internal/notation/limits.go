package notation

import (
	"fmt"
	"time"
)

// FileVersion is the version of scenario and trace files that is written, and the newest that is read.
const FileVersion = 1

// The limits, which docs/scenarios.md and docs/traces.md state.
const (
	MaxScenarioBytes = 32 << 20
	MaxNodes         = 100_000 // of the tree and of all specs in steps
	MaxSteps         = 200_000
	MaxScenarios     = 100_000  // in one file
	MaxClaims        = 10_000   // the properties of a scenario and their faults
	MaxPathBytes     = 64 << 20 // of the paths of all nodes
	MaxDepth         = 100
	MaxTextBytes     = 1024 // of an id, a name or a reason

	// These keep a run within the 73 years that the model can judge.
	Year        = 365 * 24 * time.Hour
	MaxDuration = 10 * Year
	MaxWaiting  = 50 * Year
	MaxRun      = 70 * Year

	// Checking a trace takes up to 2 KB for each event, and Go can use about half of an address space of 4 GB.
	MaxTraceBytes = 128 << 20
	MaxEvents     = 500_000
	MaxListed     = 500_000 // the entries of all lists of children in a trace
)

// What is said of a scenario past the limits.
var (
	TooManySteps = fmt.Sprintf("the scenario has more than the limit of %d steps", MaxSteps)
	TooManyNodes = fmt.Sprintf("the scenario has more than the limit of %d nodes", MaxNodes)
	TooDeep      = fmt.Sprintf("the tree is deeper than the limit of %d levels", MaxDepth)
)
