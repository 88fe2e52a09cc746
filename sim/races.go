package sim

import "slices"

// maxEpoch is the most steps between two barriers that are searched for races, which takes quadratic time.
// In a longer stretch every move is wanted, and only the sleep sets reduce.
const maxEpoch = 2048

// findRaces makes forks want the moves that reverse the races of the latest run, by the rule of source sets
// (Abdulla, Aronis, Jonsson and Sagonas, "Optimal Dynamic Partial Order Reduction", 2014).
func (r *reduction) findRaces() {
	for end := len(r.steps); end > 0 && r.steps[end-1].fork >= r.firstNewFork(); {
		start := r.steps[end-1].epoch
		if end-start <= maxEpoch && !r.sleepSetsOnly {
			e := epoch{path: r.path, steps: r.steps[start:end], start: start, before: r.bitsets(end - start)}
			e.findRaces()
		} else {
			for _, st := range r.steps[start:end] {
				r.path[st.fork].wantAll()
			}
		}
		end = start
	}
}

// firstNewFork returns the fork of the first step that the run before did not take in the same way.
func (r *reduction) firstNewFork() int {
	i := min(r.fresh, len(r.path)-1)
	for i > 0 && len(r.path[i].moves) == 0 {
		i--
	}
	return i
}

func (r *reduction) bitsets(n int) []bitset {
	r.before = slices.Grow(r.before[:0], n)[:n]
	for i, set := range r.before {
		r.before[i] = append(set[:0], make(bitset, n/64+1)...)
	}
	return r.before
}

// epoch is the steps between two barriers.
type epoch struct {
	path   []fork
	steps  []step
	start  int
	before []bitset // by step, those that must come before it
}

func (e *epoch) findRaces() {
	var races []int
	for j := range e.steps {
		late := &e.steps[j]
		for _, cause := range late.causes {
			if cause >= e.start {
				e.order(cause-e.start, j)
			}
		}
		races = races[:0]
		for i := j - 1; i >= 0; i-- {
			if early := &e.steps[i]; !e.before[j].has(i) && early.footprint.conflicts(late.footprint) {
				e.order(i, j)
				if early.task != late.task {
					races = append(races, i)
				}
			}
		}
		for i := range j {
			early := &e.steps[i]
			if !e.before[j].has(i) && (early.excludesAnyOf(late.posts) || early.shadow.conflicts(late.footprint)) {
				races = append(races, i)
			}
		}
		for _, i := range races {
			e.reverse(i, j)
		}
	}
}

// excludesAnyOf reports whether one of the moves, had it been possible by then, could have been made in place of st.
func (st *step) excludesAnyOf(moves []actor) bool {
	return slices.ContainsFunc(moves, func(m actor) bool { return m != st.actor && slices.Contains(st.excluders, m.task) })
}

func (e *epoch) order(i, j int) {
	e.before[j].add(i)
	e.before[j].addAll(e.before[i])
}

// reverse makes sure that some run takes step j before step i. Such a run can begin, at i's fork, with
// any step between them that depends on none from i on. It begins with j only if there is no such step,
// because once j comes before i it may touch other things, and conflict with them.
func (e *epoch) reverse(i, j int) {
	f := &e.path[e.steps[i].fork]
	first := -1
	for k := i + 1; k <= j; k++ {
		if k < j && e.before[k].hasFrom(i) || k == j && first >= 0 {
			continue
		}
		m := slices.IndexFunc(f.moves, func(m move) bool { return m.actor == e.steps[k].actor })
		switch {
		case m < 0:
		case f.moves[m].status != unwanted:
			return
		case first < 0 || e.before[j].has(k):
			first = m
		}
	}
	if first < 0 {
		f.wantAll()
	} else {
		f.moves[first].status = wanted
	}
}

type bitset []uint64

func (b bitset) has(i int) bool { return b[i/64]>>(i%64)&1 != 0 }

func (b bitset) add(i int) { b[i/64] |= 1 << (i % 64) }

func (b bitset) addAll(other bitset) {
	for i, word := range other {
		b[i] |= word
	}
}

// hasFrom reports whether b holds i or anything greater.
func (b bitset) hasFrom(i int) bool {
	return b[i/64]>>(i%64) != 0 || slices.ContainsFunc(b[i/64+1:], func(word uint64) bool { return word != 0 })
}
