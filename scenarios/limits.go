package scenarios

import (
	"fmt"
	"time"
)

// fileVersion is the version of scenario and trace files that is written, and the newest that is read.
const fileVersion = 1

// The limits, which docs/scenarios.md and docs/traces.md state.
const (
	maxScenarioBytes = 32 << 20
	maxNodes         = 100_000 // of the tree and of all specs in steps
	maxSteps         = 200_000
	maxScenarios     = 100_000 // in one file
	maxClaims        = 10_000  // the properties of a scenario and their faults
	maxFacts         = 10_000
	maxWildFacts     = 200      // those with *, each of which is tried on many nodes
	maxPathBytes     = 64 << 20 // of the paths of all nodes
	maxDepth         = 100
	maxTextBytes     = 1024 // of an id, a name or a reason

	// These keep a run within the 73 years that the model can judge.
	year        = 365 * 24 * time.Hour
	maxDuration = 10 * year
	maxWaiting  = 50 * year
	maxRun      = 70 * year

	// Checking a trace takes up to 2 KB for each event, and Go can use about half of an address space of 4 GB.
	maxTraceBytes = 128 << 20
	maxEvents     = 1_000_000
	maxListed     = 500_000 // the entries of all lists of children in a trace
)

// What is said of a scenario past the limits.
var (
	tooManySteps = fmt.Sprintf("the scenario has more than the limit of %d steps", maxSteps)
	tooManyNodes = fmt.Sprintf("the scenario has more than the limit of %d nodes", maxNodes)
	tooDeep      = fmt.Sprintf("the tree is deeper than the limit of %d levels", maxDepth)
)
