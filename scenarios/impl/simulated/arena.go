package simulated

// arena hands out values that stay in place until reset, and then hands them out again as they were left.
type arena[T any] struct {
	items []*T
	used  int
}

func (a *arena[T]) next() *T {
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

func (a *arena[T]) reset() { a.used = 0 }
