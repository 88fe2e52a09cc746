package match

import (
	"math"

	"github.com/supsim/supsim/model/internal/history"
)

// How many dead ends one search may meet.
const (
	firstPatience, patienceGrowth = 256, 8
	endlessPatience               = math.MaxInt
)

// Match judges a history.
//
// A parent may ask whether a child supervisor fits a signal that it never sent, and to rule that out can take far more
// than to find the true reading. So each search first gives up after a few dead ends. A reading that is found all the
// same stands, and a refusal only once no search has given up.
func (x *Matcher) Match(h *history.History, o Options) Result {
	var r Result
	quick := o
	for x.patience = firstPatience; !r.Undecided; x.patience *= patienceGrowth {
		r = x.matchOnce(h, quick)
		if r.Spent, quick.Budget = o.Budget-x.Budget, x.Budget; r.Accepted || !r.Undecided && !x.gaveUp {
			return r
		}
		if x.patience == firstPatience && !x.gaveUp && !x.rehearsed {
			return r // this was the search below already
		}
	}
	// All that was of no use toward a refusal, which so gets a budget of its own.
	x.patience = endlessPatience
	r = x.matchOnce(h, o)
	r.Spent = 2*o.Budget - x.Budget
	return r
}
