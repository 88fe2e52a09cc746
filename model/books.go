package model

// books are a supervisor's children: one slot for each id that it has ever known, of which the listed ones
// are chained in start order. Every change is logged, so that the search can undo it.
type books struct {
	slots []slot
	ids   []string
	byID  map[string]int32 // only once there are many
	edits []edit
	marks []bool // scratch for matching a which_children reply
}

type slot struct {
	spec       *Spec    // nil if the id is not listed
	proc       *process // the latest that started here
	specAt     pos      // where spec came from, which stands for it in the hash
	prev, next int32
	state      State
	why        rule // why it is not running, to blame if it is started anyway
}

type edit struct {
	n   int32
	old slot
}

// roll is the chain of listed slots, and counts over it.
type roll struct {
	first, last int32
	size        int32
	restarting  int32
	// significant counts the significant children that are running or restarting.
	significant int32
}

const (
	noSlot  = -1
	manyIDs = 12
)

func (b *books) reset() {
	b.slots, b.ids, b.edits, b.byID = b.slots[:0], b.ids[:0], b.edits[:0], nil
}

func (b *books) undo(keep int) {
	for i := len(b.edits) - 1; i >= keep; i-- {
		b.slots[b.edits[i].n] = b.edits[i].old
	}
	b.edits = b.edits[:keep]
}

func (b *books) find(id string) int32 {
	if b.byID != nil {
		if n, ok := b.byID[id]; ok {
			return n
		}
		return noSlot
	}
	for n, known := range b.ids {
		if known == id {
			return int32(n)
		}
	}
	return noSlot
}

func (b *books) findListed(id string) int32 {
	if n := b.find(id); n != noSlot && b.slots[n].spec != nil {
		return n
	}
	return noSlot
}

func (b *books) slotFor(id string) int32 {
	if n := b.find(id); n != noSlot {
		return n
	}
	n := int32(len(b.ids))
	b.ids, b.slots = append(b.ids, id), append(b.slots, slot{})
	if b.byID != nil {
		b.byID[id] = n
	} else if n == manyIDs {
		b.byID = make(map[string]int32)
		for i, known := range b.ids {
			b.byID[known] = int32(i)
		}
	}
	return n
}

// holds reports whether p is a child that the books show as running.
func (m *machine) holds(p *process) bool { return m.lists(p) && m.slots[p.slot].state == Running }

// lists reports whether p is the latest process of a listed child.
func (m *machine) lists(p *process) bool {
	return int(p.slot) < len(m.slots) && m.slots[p.slot].proc == p && m.slots[p.slot].spec != nil
}

func (m *machine) specAt(n int32) *Spec {
	if m.isPool() {
		return m.config.Children[0]
	}
	return m.slots[n].spec
}

func (m *machine) write(n int32, s slot) {
	m.edits = append(m.edits, edit{n, m.slots[n]})
	m.tally(n, -1)
	m.slots[n] = s
	m.tally(n, +1)
}

// tally adds slot n to the counts and the hash, or takes it out.
func (m *machine) tally(n, sign int32) {
	s := &m.slots[n]
	if s.spec == nil {
		return
	}
	m.roll.size += sign
	life := uint64(s.state)
	if s.state != Undefined {
		if s.proc != nil {
			life |= uint64(s.proc.number) << 2
		}
		if s.spec.Significant {
			m.roll.significant += sign
		}
		if s.state == Restarting {
			m.roll.restarting += sign
		}
	}
	m.hash += uint64(int64(sign)) * mix(uint64(n+1)<<32|uint64(s.prev+1), life<<30^uint64(s.specAt))
}

func (m *machine) setState(n int32, state State, why rule) {
	s := m.slots[n]
	s.state, s.why = state, why
	m.write(n, s)
}

// list puts slot n last in the start order, with the spec that came from an event.
func (m *machine) list(n int32, spec *Spec, from pos) {
	s := m.slots[n]
	s.spec, s.specAt, s.prev, s.next = spec, from, m.roll.last, noSlot
	m.write(n, s)
	m.chain(m.roll.last, n)
	m.roll.last = n
}

// unlist takes slot n out of the start order. Its links stay, so a walk that stands on it can go on.
func (m *machine) unlist(n int32) {
	s := m.slots[n]
	s.spec = nil
	m.write(n, s)
	m.chain(s.prev, s.next)
}

func (m *machine) chain(prev, next int32) {
	if prev == noSlot {
		m.roll.first = next
	} else {
		m.edits = append(m.edits, edit{prev, m.slots[prev]})
		m.slots[prev].next = next
	}
	if next == noSlot {
		m.roll.last = prev
	} else if s := m.slots[next]; s.prev != prev {
		s.prev = prev
		m.write(next, s)
	}
}

// retire notes that a child has no process, and forgets it if it cannot be started again.
func (m *machine) retire(n int32, why rule) {
	temporary := m.specAt(n).Restart == Temporary
	m.setState(n, Undefined, why)
	if temporary || m.isPool() {
		m.unlist(n)
	}
}
