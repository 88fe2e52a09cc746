// Package idmap is a map by child id for the checker, which fills a new one for each supervisor.
// Most hold a few ids, and a scan finds those faster than a Go map does.
package idmap

const (
	few  = 12  // ids are scanned up to this many
	many = 256 // a map of more is not reused, as clearing it costs as much as it has ever held
)

// Map holds a value for each id. The zero value is empty.
type Map[V any] struct {
	entries []entry[V]
	places  map[string]int // in entries, once there are more than few
}

type entry[V any] struct {
	last  byte // of the id, which tells most apart without a call
	id    string
	value V
}

// Reset empties m, and keeps its memory.
func (m *Map[V]) Reset() { m.entries = m.entries[:0] }

// Len is the number of ids.
func (m *Map[V]) Len() int { return len(m.entries) }

// Find returns the value of an id, or nil. It is valid until the next Add.
func (m *Map[V]) Find(id string) *V {
	if len(m.entries) > few {
		if i, ok := m.places[id]; ok {
			return &m.entries[i].value
		}
		return nil
	}
	last, entries := lastByte(id), m.entries
	for i := range entries {
		if e := &entries[i]; e.last == last && e.id == id {
			return &e.value
		}
	}
	return nil
}

// Add takes an id that m does not hold.
func (m *Map[V]) Add(id string, value V) {
	n := len(m.entries)
	if n == few {
		if m.places == nil || len(m.places) > many {
			m.places = map[string]int{}
		}
		clear(m.places)
		for i := range m.entries {
			m.places[m.entries[i].id] = i
		}
	}
	if n >= few {
		m.places[id] = n
	}
	m.entries = append(m.entries, entry[V]{lastByte(id), id, value})
}

func lastByte(id string) byte {
	if id == "" {
		return 0
	}
	return id[len(id)-1]
}
