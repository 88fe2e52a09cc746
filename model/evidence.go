package model

import "github.com/supsim/supsim/model/internal/match"

// Weigh says what a trace shows of some deviations in its profile. A deviation is taken if the checker gets further
// with it than without it. It is contradicted if the trace conforms, and a supervisor keeps to OTP where it applies.
// One that only leaves something open, such as an order, is never contradicted.
func (c *Checker) Weigh(t *Trace, asked Deviations) (taken, contradicted Deviations) {
	if _, judged := c.prepare(t); judged {
		return 0, 0
	}
	demanding := func(these Deviations) match.Result {
		options := c.options
		options.Required |= these
		return c.matcher.Match(&c.index.History, options)
	}
	if r := c.match(); r.Accepted {
		taken = r.Root.Taken & asked
		if all := demanding(asked); !all.Accepted {
			for d := range (asked & all.Asked).All() {
				if one := demanding(d.Set()); !one.Accepted && !one.Undecided {
					contradicted |= d.Set()
				}
			}
		}
		return taken, contradicted
	}
	c.options.Locate = true
	with := c.matcher.Match(&c.index.History, c.options)
	for d := range (asked & with.Asked).All() {
		options := c.options
		options.Allowed &^= d.Set()
		if without := c.matcher.Match(&c.index.History, options); !without.Accepted && !without.Undecided && without.At < with.At {
			taken |= d.Set()
		}
	}
	return taken, 0
}
