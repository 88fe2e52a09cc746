package match

import (
	"math"
)

// How many dead ends one search may meet.
const (
	firstDeadEndLimit, deadEndLimitGrowth = 256, 8
	noDeadEndLimit                        = math.MaxInt
)

// Match judges a history.
//
// A parent may ask whether a child supervisor fits a signal that it never sent, and to rule that out can take far more
// than to find the true reading. So each search first gives up after a few dead ends. A reading that is found all the
// same stands, and a refusal only once no search has given up.
func (x *Matcher) Match(h *History, o Options) Result {
	var r Result
	quick := o
	for x.deadEndLimit = firstDeadEndLimit; !r.Undecided; x.deadEndLimit *= deadEndLimitGrowth {
		r = x.matchOnce(h, quick)
		if r.Used, quick.Budget = o.Budget-x.Budget, x.Budget; r.Accepted || !r.Undecided && !x.gaveUp {
			return r
		}
		if x.deadEndLimit == firstDeadEndLimit && !x.gaveUp && !x.solverRan {
			return r // this was the search below already
		}
	}
	// All that was of no use toward a refusal, which so gets a budget of its own.
	x.deadEndLimit = noDeadEndLimit
	r = x.matchOnce(h, o)
	r.Used = 2*o.Budget - x.Budget
	return r
}
