package match

import "slices"

// emptied returns items with no length, for reuse. It zeroes a long slice, whose pointers the collector would
// otherwise keep following.
func emptied[T any](items []T) []T {
	const long = 256
	if len(items) > long {
		clear(items)
	}
	return items[:0]
}

// extend adds an item for the caller to overwrite in place, which for a large one is faster than a copy.
func extend[T any](items *[]T) *T {
	n := len(*items)
	if n == cap(*items) {
		*items = slices.Grow(*items, n+1)
	}
	*items = (*items)[:n+1]
	return &(*items)[n]
}
