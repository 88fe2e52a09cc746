package match

import "github.com/supsim/supsim/model/internal/spec"

// mayBeHeldUp reports whether a start or stop that the supervisor begins at this instant may last beyond it. The exits
// that wait are then served later, and so their delays begin later.
func (m *machine) mayBeHeldUp(o *options) bool {
	if !o.knowsHeldUp {
		o.knowsHeldUp, o.heldUp = true, m.nextStart() != nil && m.outlastsInstant(o)
	}
	return o.heldUp
}

func (m *machine) outlastsInstant(o *options) bool {
	now := m.Times[max(m.at, o.oldest)]
	if m.Times[o.before-1] > now {
		return true
	}
	for _, out := range m.self.Outputs[m.outputs:] {
		if m.charge(); m.Times[out.At] > now {
			break
		}
		end := out.At
		if out.Do == spec.Start {
			end = out.Child.Started
		} else if out.Child != nil {
			end = out.Child.Exited
		}
		if m.Times[end] > now {
			return true
		}
	}
	return false
}
