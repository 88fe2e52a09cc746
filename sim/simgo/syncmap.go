package simgo

import (
	"sync"
	"unsafe"
)

// Map is sync.Map.
type Map struct {
	entries *map[any]any
	_       [unsafe.Sizeof(sync.Map{}) - word]byte
}

// Load returns the value of a key.
func (m *Map) Load(key any) (value any, ok bool) {
	if before(m); m.entries == nil {
		m.entries = &map[any]any{}
	}
	acquire(m)
	value, ok = (*m.entries)[key]
	return value, ok
}

// set and unset follow a Load, with no switch between.
func (m *Map) set(key, value any) {
	(*m.entries)[Key(key)] = value
	publish(m)
	yield()
}

func (m *Map) unset(key any) {
	delete(*m.entries, key)
	publish(m)
	yield()
}

// Store sets the value of a key.
func (m *Map) Store(key, value any) { m.Swap(key, value) }

// Swap sets the value of a key, and returns the old one.
func (m *Map) Swap(key, value any) (previous any, loaded bool) {
	previous, loaded = m.Load(key)
	m.set(key, value)
	return previous, loaded
}

// LoadOrStore sets the value of a key that has none.
func (m *Map) LoadOrStore(key, value any) (actual any, loaded bool) {
	if actual, loaded = m.Load(key); loaded {
		return actual, true
	}
	m.set(key, value)
	return value, false
}

// LoadAndDelete removes a key, and returns its value.
func (m *Map) LoadAndDelete(key any) (value any, loaded bool) {
	value, loaded = m.Load(key)
	m.unset(key)
	return value, loaded
}

// Delete removes a key.
func (m *Map) Delete(key any) { m.LoadAndDelete(key) }

// CompareAndSwap sets the value of a key if that is old.
func (m *Map) CompareAndSwap(key, old, value any) bool {
	if current, ok := m.Load(key); !ok || current != old {
		return false
	}
	m.set(key, value)
	return true
}

// CompareAndDelete removes a key if its value is old.
func (m *Map) CompareAndDelete(key, old any) bool {
	if current, ok := m.Load(key); !ok || current != old {
		return false
	}
	m.unset(key)
	return true
}

// Range calls f for each entry, until it returns false.
func (m *Map) Range(f func(key, value any) bool) {
	m.Load(nil)
	for r, _, _ := RangeMap(*m.entries); r.Next() && f(r.Key, r.Value); acquire(m) {
		yield()
	}
}

// Clear removes every key.
func (m *Map) Clear() {
	m.Load(nil)
	clear(*m.entries)
	publish(m)
	yield()
}
