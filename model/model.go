// Package model judges a [Trace] by the behaviour of OTP supervisors. It has no goroutines, clock, I/O or randomness.
//
// The checker does not predict one trace, because races have several legal outcomes. It looks for an order in which
// each supervisor could have served its exits, calls and retries, under which the spec's actions explain every event
// and no action is outstanding at a quiet point. A [Profile] says how an implementation differs from OTP.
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

	Rule    string   // the name of the rule that is broken
	Event   int      // the index of the first event that no legal behaviour explains
	Allowed []string // what could have happened there, in plain words
	What    string   // what went wrong, in one sentence, where the event alone does not say it
	Missing string   // if an action did not come, the path that it concerns; Event is then only the first that shows it

	// These group failures, by names that may change between versions. Symptom is the way in which the rule is broken.
	// Causes lists what would explain the run, the likeliest first, and includes Symptom. Suspects lists faults that an
	// earlier race could have hidden, and other deviations that would explain the run.
	Symptom          string
	Causes, Suspects []string
	// Deviations holds those that a conforming run took. For a violation, it holds some that would explain it.
	Deviations Deviations

	Why     string   // why the outcome is Unknown
	Waits   []string // for a conforming run that never became quiet: who waits for whom, or is restarted most
	Covered Coverage // what a conforming run exercised
}
