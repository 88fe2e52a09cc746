package simgo

import (
	"iter"
	"reflect"
	"slices"
)

// MapRange is the state of a range over a map. The scheduler chooses the order, and which keys are visited
// of those that are added meanwhile.
type MapRange[K comparable, V any] struct {
	Key   K
	Value V

	of       map[K]V
	entries  []entry[K, V]
	next     int
	size     int  // of the map, at the last step
	extended bool // by added keys. That happens once, so that a loop which keeps adding ends.
}

type entry[K, V any] struct {
	key   K
	value V
}

// RangeMap begins a range over m. It also returns zero values, for the declaration of the loop's variables.
func RangeMap[K comparable, V any](m map[K]V) (r *MapRange[K, V], key K, value V) {
	r = &MapRange[K, V]{of: m, entries: make([]entry[K, V], 0, len(m)), size: len(m)}
	for key, value := range m {
		r.entries = append(r.entries, entry[K, V]{key, value})
	}
	arrange(r.entries)
	return r, key, value
}

func arrange[K, V any](entries []entry[K, V]) {
	order := keyOrder{}
	slices.SortFunc(entries, func(a, b entry[K, V]) int { return order.compare(reflect.ValueOf(a.key), reflect.ValueOf(b.key)) })
	shuffle(entries)
}

// Next moves to the next entry, or reports false.
func (r *MapRange[K, V]) Next() bool {
	for {
		if !r.extended && (len(r.of) > r.size || r.next == len(r.entries) && r.hasAdded()) && s.chooser.choose(2) == 1 {
			r.extend()
		}
		if r.size = len(r.of); r.next == len(r.entries) {
			return false
		}
		e := r.entries[r.next]
		r.next++
		if value, ok := r.of[e.key]; ok {
			r.Key, r.Value = e.key, value
			return true
		} else if isNaN(e.key) && len(r.of) > 0 { // only clear can delete it
			r.Key, r.Value = e.key, e.value
			return true
		}
	}
}

func isNaN[K comparable](key K) bool { return key != key } //nolint:gocritic // that is what a NaN does

func (r *MapRange[K, V]) hasAdded() bool {
	kept := 0
	for _, e := range r.entries {
		if _, ok := r.of[e.key]; ok || isNaN(e.key) {
			kept++
		}
	}
	return len(r.of) > kept
}

// extend puts some of the added keys among those that are still to come.
func (r *MapRange[K, V]) extend() {
	old := make(map[K]bool, len(r.entries))
	for _, e := range r.entries {
		old[e.key] = true
	}
	var added []entry[K, V]
	for key, value := range r.of {
		if !old[key] && !isNaN(key) {
			added = append(added, entry[K, V]{key, value})
		}
	}
	arrange(added)
	r.entries, r.extended = append(r.entries, added[s.chooser.choose(len(added)):]...), true
	shuffle(r.entries[r.next:])
}

// MapAll is maps.All.
func MapAll[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for r, _, _ := RangeMap(m); r.Next(); {
			if !yield(r.Key, r.Value) {
				return
			}
		}
	}
}

// MapKeys is maps.Keys.
func MapKeys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	return func(yield func(K) bool) { MapAll(m)(func(key K, _ V) bool { return yield(key) }) }
}

// MapValues is maps.Values.
func MapValues[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	return func(yield func(V) bool) { MapAll(m)(func(_ K, value V) bool { return yield(value) }) }
}

// MapDeleteFunc is maps.DeleteFunc.
func MapDeleteFunc[M ~map[K]V, K comparable, V any](m M, del func(K, V) bool) {
	for key, value := range MapAll(m) {
		if del(key, value) {
			delete(m, key)
		}
	}
}

// MapEqualFunc is maps.EqualFunc.
func MapEqualFunc[M1 ~map[K]V1, M2 ~map[K]V2, K comparable, V1, V2 any](m1 M1, m2 M2, equal func(V1, V2) bool) bool {
	if len(m1) != len(m2) {
		return false
	}
	for key, v1 := range MapAll(m1) {
		if v2, ok := m2[key]; !ok || !equal(v1, v2) {
			return false
		}
	}
	return true
}

// MapInsert is maps.Insert.
func MapInsert[M ~map[K]V, K comparable, V any](m M, entries iter.Seq2[K, V]) {
	for key, value := range entries {
		m[Key(key)] = value
	}
}

// MapCollect is maps.Collect.
func MapCollect[K comparable, V any](entries iter.Seq2[K, V]) map[K]V {
	m := map[K]V{}
	MapInsert(m, entries)
	return m
}
