package match

import (
	"cmp"
	"slices"

	"github.com/supsim/supsim/model/internal/spec"
)

func (m *machine) matchInit(a *spec.Action) outcome {
	m.expect(a, m.at, nil)
	init := &m.self.Init
	if m.booted {
		if init = m.output(spec.CallInit, m.deadline()); init == nil {
			return m.missing(a, nil)
		}
		m.outputs++
	} else if m.self.Started < init.At {
		return m.refuse(Mismatch{At: m.self.Started, Kind: Interrupted, Expected: *a})
	}
	in := m.feed(spec.InitReturned, "")
	in.Result, in.Config = init.Result, init.Config
	return m.await(init.At, a, nil)
}

func (m *machine) matchStarts(expected []spec.Action) outcome {
	if expected[0].AnyOrder {
		return m.matchStartsInAnyOrder(expected)
	}
	a := &expected[0]
	start := m.output(spec.Start, m.deadline())
	if start == nil || start.Child.ID != a.ID {
		return m.missing(a, nil)
	}
	m.beginStart(a, start.Child)
	if o := m.await(start.Child.Started, a, start.Child); o != proceed {
		return o
	}
	return m.endStart(start.Child)
}

func (m *machine) beginStart(a *spec.Action, p *Process) {
	m.outputs++
	m.starts++
	m.expect(a, m.at, p)
}

func (m *machine) endStart(p *Process) outcome {
	in := m.feed(spec.StartReturned, p.ID)
	in.Proc, in.Result = p.Number, p.Result
	if p.OK {
		return proceed
	}
	return m.include(p, m.undisturbed())
}

// matchStartsInAnyOrder lets each start begin at once, or when an earlier one has returned.
func (m *machine) matchStartsInAnyOrder(expected []spec.Action) outcome {
	left := make(map[string]*spec.Action, len(expected))
	for i := range expected {
		left[expected[i].ID] = &expected[i]
	}
	var begun []*Process // in the order in which they return
	returned, failed := 0, false
	for len(left) > 0 {
		for ; returned < len(begun) && begun[returned].Started < min(m.nextOutput(), m.self.Exited); returned++ {
			m.at, failed = max(m.at, begun[returned].Started), failed || m.failsTheRest(begun[returned])
		}
		start := m.output(spec.Start, m.deadline())
		if start == nil || left[start.Child.ID] == nil || failed && m.either() {
			break
		}
		m.beginStart(left[start.Child.ID], start.Child)
		delete(left, start.Child.ID)
		i, _ := slices.BinarySearchFunc(begun, start.Child, func(a, b *Process) int { return cmp.Compare(a.Started, b.Started) })
		begun = slices.Insert(begun, i, start.Child)
	}
	if returned < len(begun) {
		last := begun[len(begun)-1]
		if o := m.await(last.Started, &spec.Action{Do: spec.Start, ID: last.ID, Rule: expected[0].Rule}, last); o != proceed {
			return o
		}
	}
	for _, p := range begun {
		if o := m.endStart(p); o != proceed {
			return o
		}
	}
	for i := range expected {
		if a := left[expected[i].ID]; a != nil && !failed {
			return m.missing(a, nil)
		} else if a != nil {
			m.feed(spec.StartSkipped, a.ID)
		}
	}
	return proceed
}

// failsTheRest reports whether the start of p has failed in a way that allows the remaining starts to be skipped.
func (m *machine) failsTheRest(p *Process) bool {
	return p.Result > spec.StartIgnore && (m.booted || !p.Spec.Backoff.RetryFirstStart)
}

// matchReturn matches the result of the supervisor's own start. Its parent logs that, so it does not hold it up.
func (m *machine) matchReturn(a *spec.Action) outcome {
	self, deadline, o := m.self, m.deadline(), proceed
	if next := min(m.nextOutput(), self.Exited); a.Result != spec.StartOK && next < m.End {
		if min(next, self.Started, self.Parent.Exited) >= deadline {
			return m.refuse(Mismatch{At: deadline, Kind: Missing, Expected: *a})
		}
		return m.refuse(Mismatch{At: min(next, max(self.Started, m.at)), Kind: Replaced, Expected: *a})
	}
	switch {
	case self.Started == m.End && self.Parent.Exited < deadline:
		// Nobody was left to log it, or the trace ended first.
	case self.Started >= deadline:
		o = m.refuseLater(Mismatch{At: deadline, Kind: Missing, Expected: *a})
	case self.Started < m.at:
		o = m.refuse(Mismatch{At: self.Started, Kind: Premature, Expected: *a})
	case self.Result != a.Result:
		o = m.refuse(Mismatch{At: self.Started, Kind: Wrong, Expected: *a})
	}
	m.expect(a, m.at, nil)
	switch {
	case o != proceed || a.Result == spec.StartOK:
		m.booted = true
		return o
	case self.Started == m.End:
		return m.finish(m.at)
	}
	return m.finish(self.Started)
}
