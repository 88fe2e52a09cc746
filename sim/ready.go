package sim

// readyQueue holds the tasks that can run, in a ring. Any of them can be taken in constant time.
type readyQueue struct {
	ring       []*task // its length is a power of two, with room for every task that lives
	head, tail uint32  // they wrap around
}

func (q *readyQueue) len() int { return int(q.tail - q.head) }

func (q *readyQueue) cell(slot uint32) **task { return &q.ring[slot&uint32(len(q.ring)-1)] }

func (q *readyQueue) at(i int) *task { return *q.cell(q.head + uint32(i)) }

func (q *readyQueue) index(t *task) int { return int(t.slot - q.head) }

func (q *readyQueue) pushBack(t *task) {
	*q.cell(q.tail), t.slot, t.queued = t, q.tail, true
	q.tail++
}

func (q *readyQueue) pushFront(t *task) {
	q.head--
	*q.cell(q.head), t.slot, t.queued = t, q.head, true
}

// promote has the ith task change places with the first.
func (q *readyQueue) promote(i int) {
	t, first := q.at(i), q.at(0)
	*q.cell(t.slot), *q.cell(q.head) = first, t
	t.slot, first.slot = first.slot, t.slot
}

func (q *readyQueue) popFront() *task {
	t := *q.cell(q.head)
	q.head++
	t.queued = false
	return t
}

func (q *readyQueue) grow() {
	old := *q
	q.ring = make([]*task, max(16, 2*len(old.ring)))
	for slot := q.head; slot != q.tail; slot++ {
		*q.cell(slot) = *old.cell(slot)
	}
}
