package sim

// Explorer is a [Source] that leads a series of runs through every schedule of one program:
//
//	for explorer.Next() {
//		s.Run(explorer, main)
//	}
//
// Of schedules that differ only in the order of steps that do not affect each other, it needs to run only one.
// It sees messages, links and kills by itself. Processes that share memory must declare it, with
// [Process.Reads] and [Process.Writes]. Every run is a whole, legal run. The zero value is ready.
type Explorer struct {
	// Budget is the most runs to make, or 0 for no limit.
	Budget int
	// BruteForce runs every schedule, with no reduction. It needs no declarations.
	BruteForce bool

	reduction reduction
	runs      int
	finished  bool
	exhausted bool
}

// Next prepares another run, and reports false if there is none left or the budget is spent.
func (e *Explorer) Next() bool {
	if e.finished {
		return false
	}
	if e.runs > 0 {
		e.exhausted = !e.reduction.backtrack()
		if e.finished = e.exhausted || e.runs == e.Budget; e.finished {
			return false
		}
	}
	e.runs++
	e.reduction.rewind()
	return true
}

// Runs returns how many runs have begun.
func (e *Explorer) Runs() int { return e.runs }

// Complete reports whether the runs have covered every schedule. They have not if the budget ran out,
// if a run used up its steps or was too long to keep track of, or if the same choices led to different runs.
func (e *Explorer) Complete() bool { return e.exhausted && !e.reduction.partial }

// Schedule returns the choices of the latest run, for a [Replay]. It is valid until Next.
func (e *Explorer) Schedule() []int { return withoutTrailingDefaults(e.reduction.schedule) }

// IntN returns the choice of the current run. Later runs make each of the others.
func (e *Explorer) IntN(n int) int {
	r := &e.reduction
	i := r.enumerate(n)
	r.schedule = append(r.schedule, i)
	return i
}
