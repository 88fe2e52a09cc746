package faults

// arena hands out the memory of one plan, and takes it all back for the next.
type arena struct {
	nodes    slab[Node]
	children slab[*Node]
	starts   slab[Start]
	stops    slab[Stop]
}

func (a *arena) reset() {
	a.nodes.used, a.children.used, a.starts.used, a.stops.used = 0, 0, 0, 0
}

func (a *arena) copyOf(n Node) *Node {
	node := &a.nodes.take(1)[0]
	*node = n
	return node
}

type slab[T any] struct {
	items []T
	used  int
}

// take returns n items, for the caller to overwrite.
func (s *slab[T]) take(n int) []T {
	if s.used+n > len(s.items) {
		s.items, s.used = make([]T, 2*(len(s.items)+n)+32), 0
	}
	s.used += n
	return s.items[s.used-n : s.used : s.used]
}

func (s *slab[T]) of(items ...T) []T {
	taken := s.take(len(items))
	copy(taken, items)
	return taken
}
