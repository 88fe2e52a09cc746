package corpus

import (
	"maps"
	"math"
	"slices"
	"testing"
	"unsafe"
)

func TestAMapMayChangeInItsRange(t *testing.T) {
	m, turns := map[int]int{1: 1, 2: 2, 3: 3}, 0
	for k := range m {
		turns++
		clear(m)
		m[k] = 0
		delete(m, k)
	}
	m, sum := map[int]int{1: 1, 2: 1}, 0
	for k, v := range m {
		m[3-k], sum = 10, sum+v
	}
	nans := map[float64]int{math.NaN(): 1, math.NaN(): 2}
	for _, v := range nans {
		sum += 100 * v
	}
	for range map[string]int(nil) {
		t.Error("a nil map has a key")
	}
	equal(t, []int{turns, sum}, []int{1, 311})
}

func TestFormsOfRange(t *testing.T) {
	var last struct {
		key   any
		value [1]int
	}
	for last.key, last.value[0] = range map[string]int{"a": 1} {
	}
	var keys []*int
	m := map[int]int{1: 0, 2: 0}
outer:
	for m := range m {
		m := m
		keys = append(keys, &m)
		for range 2 {
			continue outer
		}
	}
	var closures []func() int
	for k, _ := range m {
		closures = append(closures, func() int { return k })
	}
	equal(t, []any{last.key, last.value, *keys[0] + *keys[1], closures[0]() + closures[1]()}, []any{"a", [1]int{1}, 3, 3})
}

func TestTheOrderOfAMapVaries(t *testing.T) {
	m, firsts := map[int]bool{1: true, 2: true, 3: true}, map[int]bool{}
	for range 500 {
		firsts[slices.Collect(maps.Keys(m))[0]] = true
	}
	equal(t, firsts, m)
}

type compound struct {
	p *int
	c chan int
	a [1]any
}

func count[M ~map[K]V, K comparable, V any](m M, key K) (n int) {
	var zero V
	m[key] = zero
	for range m {
		n++
	}
	return n
}

func TestKeysOfEveryKind(t *testing.T) {
	a, b := new(int), new(int)
	mixed := map[any]int{nil: 1, 1: 1, "1": 1, 1.5: 1, 2i: 1, true: 1, a: 1, compound{p: b}: 1}
	mixed[make(chan int)]++
	mixed[compound{a: [1]any{new(int)}}] += 1
	untyped := map[compound]int{{p: new(int)}: 1, {c: make(chan int)}: 1, {a: [1]any{new(int)}}: 1}
	collected := maps.Collect(func(yield func(*int, int) bool) { _ = yield(new(int), 1) && yield(new(int), 1) })
	equal(t, []int{count(mixed, any(unsafe.Pointer(b))), count(untyped, compound{}), count(collected, nil)}, []int{11, 4, 3})
}

var (
	table   [3]int
	derived = later() + 1
	base    = 1
	handler = func() int { return base }
	point   struct{ base int }
)

func later() int { return base }

func TestPackageLevelVariables(t *testing.T) {
	const size = len(table) + int(unsafe.Sizeof(point.base))*0
	for table[0] = range size {
	}
	point = struct{ base int }{base: base}
	point.base++
	if p := &base; *p == handler() {
		base := 5
		table[1] = base
	}
	equal(t, []any{table, derived, point.base}, []any{[3]int{2, 5, 0}, 2, 2})
}

func TestARangeThatAddsKeysVisitsNoneTwice(t *testing.T) {
	m, visits := map[int]bool{0: true, 1: true, 2: true}, map[int]int{}
	for k := range m {
		if visits[k]++; k < 100 {
			m[k+10] = true
		}
	}
	equal(t, []int{visits[0], visits[1], visits[2], slices.Max(slices.Collect(maps.Values(visits)))}, []int{1, 1, 1, 1})
}
