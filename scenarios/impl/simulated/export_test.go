package simulated

import (
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// WithBoth returns sup with the faults of two broken variants.
func WithBoth(first, second string) impl.Implementation {
	a, _ := New(first)
	b, _ := New(second)
	both := []defect{a.(*implementation).defect, b.(*implementation).defect}
	return &implementation{defect{
		name: first + "+" + second,
		alterSpec: func(s *sup.Spec) {
			for _, d := range both {
				if d.alterSpec != nil {
					d.alterSpec(s)
				}
			}
		},
		alterChild: func(c sup.Child) sup.Child {
			for _, d := range both {
				if d.alterChild != nil {
					c = d.alterChild(c)
				}
			}
			return c
		},
		wrap: func(s driver.Self) driver.Self {
			for _, d := range both {
				if d.wrap != nil {
					s = d.wrap(s)
				}
			}
			return s
		},
	}}
}
