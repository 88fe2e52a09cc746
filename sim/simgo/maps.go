package simgo

import (
	"iter"
	"reflect"
	"slices"
)

// MapRange is the state of a range over a map. The scheduler chooses the order. Keys that are added meanwhile
// are left out, as Go allows.
type MapRange[K comparable, V any] struct {
	Key   K
	Value V
	of    map[K]V
	rest  []entry[K, V]
}

type entry[K, V any] struct {
	key   K
	value V
}

// RangeMap begins a range over m. It also returns zero values, for the declaration of the loop's variables.
func RangeMap[K comparable, V any](m map[K]V) (r *MapRange[K, V], key K, value V) {
	r = &MapRange[K, V]{of: m, rest: make([]entry[K, V], 0, len(m))}
	for key, value := range m {
		r.rest = append(r.rest, entry[K, V]{key, value})
	}
	order := keyOrder{}
	slices.SortFunc(r.rest, func(a, b entry[K, V]) int { return order.compare(reflect.ValueOf(a.key), reflect.ValueOf(b.key)) })
	shuffle(r.rest)
	return r, key, value
}

// Next moves to the next entry, or reports false.
func (r *MapRange[K, V]) Next() bool {
	for len(r.rest) > 0 {
		e := r.rest[0]
		r.rest = r.rest[1:]
		if value, ok := r.of[e.key]; ok {
			r.Key, r.Value = e.key, value
			return true
		} else if key := e.key; key != e.key && len(r.of) > 0 { // a NaN, which only clear can delete
			r.Key, r.Value = e.key, e.value
			return true
		}
	}
	return false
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
