package report

import (
	"sort"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// budget is a supervisor's flags, and how many restarts its window holds, from an event on.
type budget struct {
	Event     int    `json:"event"`
	Used      int    `json:"used"` // none if it is unknown
	Intensity int    `json:"intensity"`
	Period    string `json:"period"`
	Strategy  string `json:"strategy"`
}

// shownFrom is the first event that comes after a decision, or for flags the init that gave them.
func shownFrom(d model.Decision) int {
	if d.Adopted != nil {
		return d.Event
	}
	return d.Event + 1
}

// budgets lists the changes of a supervisor's budget within a range of events.
// Between two of its decisions, restarts leave the window by their age.
func budgets(decisions []model.Decision, events []model.Event, shown span) (list []budget) {
	if len(decisions) == 0 {
		return nil
	}
	var flags model.Flags
	var window []int
	used, unknown := none, false
	for i := max(shown.from, decisions[0].Event); i < shown.to; i++ {
		before := flags
		for ; len(decisions) > 0 && shownFrom(decisions[0]) <= i; decisions = decisions[1:] {
			if d := decisions[0]; d.Adopted != nil {
				flags = d.Adopted.Flags
			} else if d.Unknown {
				unknown = true
			} else if d.Restarts > 0 {
				window = append(window[len(window)+1-d.Restarts:], d.Event)
			}
		}
		aged := sort.Search(len(window), func(n int) bool { return events[i].At-events[window[n]].At <= flags.Period })
		count := len(window) - aged
		if unknown {
			count = none
		}
		if count != used || flags != before {
			used = count
			list = append(list, budget{i - shown.from, used, flags.Intensity, spelling.Duration(flags.Period), flags.Strategy.String()})
		}
	}
	return list
}
