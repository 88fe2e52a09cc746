// Package buffer is for the slices that one check reuses from the last.
package buffer

import "slices"

// Empty returns items with no length. It zeroes many, as the collector would follow their pointers ever after.
func Empty[T any](items []T) []T {
	const many = 256
	if len(items) > many {
		clear(items)
	}
	return items[:0]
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
