package recorder

// Arena lets one run reuse the memory of the last. It hands out values that stay in place until Reset,
// and then hands them out again: zeroed, or as they were left.
type Arena[T any] struct {
	items []*T
	used  int
}

// Next returns a value that is not in use.
func (a *Arena[T]) Next() *T {
	if a.used == len(a.items) {
		// Neighbours in time are neighbours in memory.
		chunk := make([]T, min(max(a.used, 8), 256))
		for i := range chunk {
			a.items = append(a.items, &chunk[i])
		}
	}
	a.used++
	return a.items[a.used-1]
}

// Used lists the values in use, oldest first.
func (a *Arena[T]) Used() []*T { return a.items[:a.used] }

// Reset takes all values back. It zeroes those that few runs need, as the garbage collector would keep following their pointers.
func (a *Arena[T]) Reset() {
	const usual = 64
	var zero T
	for i := usual; i < a.used; i++ {
		*a.items[i] = zero
	}
	a.used = 0
}
