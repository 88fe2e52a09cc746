package sim

// SleepSetsOnly turns off the search for races. What is left is slow, but simple enough to trust.
func (e *Explorer) SleepSetsOnly() *Explorer {
	e.reduction.sleepSetsOnly = true
	return e
}

// Repeated reports whether the latest run turned out to be a reordering of an earlier one.
func (e *Explorer) Repeated() bool { return e.reduction.redundant }
