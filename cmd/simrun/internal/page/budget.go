package page

import (
	"sort"

	"github.com/supsim/supsim/model"
)

// budget is a supervisor's flags, and how many restarts its window holds, from an event on.
type budget struct {
	Event     int    `json:"event"`
	Used      int    `json:"used"`
	Intensity int    `json:"intensity"`
	Period    string `json:"period"`
	Strategy  string `json:"strategy"`
}

// budgets lists the changes of a supervisor's budget within a range of events.
func (s *supervision) budgets(events []model.Event, shown span) []budget {
	var list []budget
	var flags model.Flags
	settings, pruned, taken, used := s.settings, 0, 0, none
	for i := max(shown.from, settings[0].event); i < shown.to; i++ {
		before := flags
		for ; taken < len(s.restarts) && s.restarts[taken].event <= i; taken++ {
			r := s.restarts[taken]
			for ; len(settings) > 0 && settings[0].event <= r.event; settings = settings[1:] {
				flags = settings[0].Flags
			}
			// What has aged out by a restart is forgotten, even if a reload makes the period longer.
			for pruned < taken && r.at-s.restarts[pruned].at > flags.Period {
				pruned++
			}
		}
		for ; len(settings) > 0 && settings[0].event <= i; settings = settings[1:] {
			flags = settings[0].Flags
		}
		window := s.restarts[pruned:taken]
		aged := sort.Search(len(window), func(n int) bool { return events[i].At-window[n].at <= flags.Period })
		if len(window)-aged != used || flags != before {
			used = len(window) - aged
			list = append(list, budget{i - shown.from, used, flags.Intensity, short(flags.Period), flags.Strategy.String()})
		}
	}
	return list
}
