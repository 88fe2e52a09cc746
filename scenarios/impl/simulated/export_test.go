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
	return combine(a.(*implementation).defect, b.(*implementation).defect)
}

// WithDesign returns sup with the fault of a broken variant, and with its specs changed as a design would have them.
func WithDesign(fault, design string, alterSpec func(*sup.Spec), alterChild func(sup.Child) sup.Child) impl.Implementation {
	a, _ := New(fault)
	return combine(defect{name: design, alterSpec: alterSpec, alterChild: alterChild}, a.(*implementation).defect)
}

func combine(both ...defect) impl.Implementation {
	return &implementation{defect{
		name: both[0].name + "+" + both[1].name,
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
