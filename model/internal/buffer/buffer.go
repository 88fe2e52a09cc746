// Package buffer is for the slices and maps that one check reuses from the last.
package buffer

import "slices"

const many = 256

// Empty returns items with no length. It zeroes many, as the collector would follow their pointers ever after.
func Empty[T any](items []T) []T {
	if len(items) > many {
		clear(items)
	}
	return items[:0]
}

// EmptyMap returns m with no entries, or a new map if m has many: clearing one costs as much as it has ever held.
func EmptyMap[K comparable, V any](m map[K]V) map[K]V {
	if m == nil || len(m) > many {
		return map[K]V{}
	}
	clear(m)
	return m
}

// Extend adds an item for the caller to overwrite in place, which for a large one is faster than a copy.
func Extend[T any](items *[]T) *T {
	n := len(*items)
	if n == cap(*items) {
		*items = slices.Grow(*items, n+1)
	}
	*items = (*items)[:n+1]
	return &(*items)[n]
}
