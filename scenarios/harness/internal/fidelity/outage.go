package fidelity

import (
	"sort"
	"time"
)

// outage is an outage step. A trace does not say just when it was played, so its end has two bounds.
// They take in the earlier outages at the same path.
type outage struct {
	*step
	earliestEnd, latestEnd time.Duration
	longest                *step // the one that earliestEnd is of
}

func (c *checker) addOutage(s *step) {
	at := c.place(s.Path)
	o := outage{s, c.at(s.after) + s.waited + s.For, c.at(s.playedBy) + s.For, s}
	if n := len(at.outages); n > 0 {
		previous := at.outages[n-1]
		if o.latestEnd = max(o.latestEnd, previous.latestEnd); previous.earliestEnd > o.earliestEnd {
			o.earliestEnd, o.longest = previous.earliestEnd, previous.longest
		}
	}
	at.outages = append(at.outages, o)
}

// certainOutage returns the outage, if any, that the script of a start surely began in. A back-off or a supervisor
// can hold a script up, so all that is known is that it began at least its delay before its result.
func (c *checker) certainOutage(p *process, result int, delay time.Duration) *step {
	outages := p.place.outages
	n := sort.Search(len(outages), func(i int) bool { return outages[i].playedBy > p.starting })
	if n == 0 || max(c.at(p.starting), c.at(result)-delay)+c.tolerance() >= outages[n-1].earliestEnd {
		return nil
	}
	return outages[n-1].longest
}

// possibleOutage reports whether the script of a start may have begun in an outage.
func (c *checker) possibleOutage(p *process, result int) bool {
	outages := p.place.outages
	n := sort.Search(len(outages), func(i int) bool { return outages[i].after > result })
	return n > 0 && c.at(p.starting)-c.tolerance() <= outages[n-1].latestEnd
}
