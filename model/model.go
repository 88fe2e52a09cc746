// Package model is the behaviour of OTP supervisors as pure code: named rules, and a checker that judges a
// [Trace] by them. It has no goroutines, clock, I/O or randomness.
//
// The checker does not predict one trace, because races have several legal outcomes. It looks for an order
// in which each supervisor could have served its exits, calls and retries that explains every event, and
// under which nothing is still owed at a quiet point.
package model

// Check judges a trace.
func Check(t *Trace) Verdict { return new(Checker).Check(t) }

// Outcome is one of the three answers of the checker.
type Outcome uint8

// The outcomes. Unknown never counts as a pass.
const (
	Conforms Outcome = iota
	Violates
	Unknown
)

// Verdict is the checker's judgement of one trace.
type Verdict struct {
	Outcome Outcome
	// Late marks an Unknown that would be a violation of Rule but for the chance that a real clock ran late.
	// Playing the scenario again can settle it.
	Late bool

	Rule    string   // the name of the narrowest rule that is broken
	Event   int      // the index of the first event that no legal behaviour explains
	Allowed []string // what could have happened there, in plain words

	Why     string   // why the outcome is Unknown
	Waits   []string // for a conforming run that never became quiet: who waits for whom, or restarts forever
	Covered Coverage // what a conforming run exercised
}
