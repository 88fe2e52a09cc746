package match

import "math"

// How many dead ends one search may meet.
const (
	firstDeadEndLimit, deadEndLimitGrowth = 256, 8
	noDeadEndLimit                        = math.MaxInt
)

// Match judges a history, by iterative deepening on the number of dead ends.
//
// A parent's search may ask whether a child supervisor fits a signal that was never sent. Ruling that out can cost far
// more than finding the true execution. So each search first gives up after a few dead ends, and the limit then grows.
// A match is final in any round; a refusal only if no search gave up.
func (x *Matcher) Match(h *History, o Options) Result {
	var r Result
	quick := o
	for x.deadEndLimit = firstDeadEndLimit; !r.Undecided; x.deadEndLimit *= deadEndLimitGrowth {
		r = x.matchOnce(h, quick)
		x.Steps += quick.Budget - x.Budget
		if r.Used, quick.Budget = o.Budget-x.Budget, x.Budget; r.Accepted || !r.Undecided && !x.gaveUp {
			return r
		}
		if x.deadEndLimit == firstDeadEndLimit && !x.gaveUp && !x.solverRan {
			return r // the limit played no part, so the unlimited search would do the same
		}
	}
	// Proving a violation has its own budget, as the limited searches above could only have found a match.
	x.deadEndLimit = noDeadEndLimit
	r = x.matchOnce(h, o)
	x.Steps += o.Budget - x.Budget
	r.Used = 2*o.Budget - x.Budget
	return r
}
