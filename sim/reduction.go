package sim

import "slices"

// reduction walks the tree of choices depth first, with dynamic partial-order reduction: at first only one move
// of a fork is in its backtrack set ("wanted"), and the races of each run (races.go) add others. Sleep sets keep it
// from running two schedules to their end that differ only in the order of independent steps.
type reduction struct {
	path    []fork
	depth   int  // of the current run
	fresh   int  // the first fork at which this run differs from the one before
	stored  int  // moves in path
	partial bool // some schedules were left out

	sleepSetsOnly bool // every move is wanted, which tests compare with

	steps     []step
	epoch     int       // the first step after the latest barrier
	spawners  []int     // by task, the step that spawned it
	asleep    []sleeper // moves that an earlier run has tried, with no conflicting step since
	redundant bool      // the rest of this run can show nothing new, so it takes the defaults
	lane      int       // what the current step is to receive
	schedule  []int

	moves  []move // scratch
	before []bitset
}

// maxStored bounds the memory of the path.
const maxStored = 1 << 21

// actor identifies a move among those that are enabled together. Unlike its index, it does not change as the others run.
type actor struct{ task, from int32 }

// The values of actor.from that are no sender.
const (
	fromNowhere         = -1 // the step begins with no receive
	fromClock           = -2
	fromInterchangeable = -3 // any of the senders whose exits are interchangeable
)

// sender returns whom the reduction takes an envelope to be from. Interchangeable exits all count as from one sender,
// so that receiving one is the same move as receiving another.
func (l envelope) sender(from int32) int32 {
	if l.interchangeable {
		return fromInterchangeable
	}
	return from
}

// move is one way to go on.
type move struct {
	actor
	index, lane int32 // the choices that make it
	cause       int   // the step that sent its envelope, or -1
	status      status
}

type status uint8

const (
	unwanted status = iota
	wanted
	covered // tried here, or asleep
)

type sleeper struct {
	actor
	footprint footprint
}

// fork is a point of choice: among moves, or if there are none, among the numbers below width.
type fork struct {
	width, taken int
	moves        []move
	footprint    footprint // of the move taken, over all the numbers chosen within it
	tried        []sleeper
}

type step struct {
	actor
	fork, epoch int
	causes      [2]int // the steps that made it possible: a send and a spawn, or -1
	footprint   footprint
	posts       []actor // the moves that its envelopes make possible
	excluders   []int32 // the tasks whose receiving of a later envelope of this instant would exclude this step
	// shadow is the footprint of the sleeping moves that this step wakes. After it they may be disabled, or touch
	// other objects. So a later step that conflicts with the shadow counts as racing with this one.
	shadow footprint
}

func (r *reduction) rewind() {
	r.depth, r.epoch, r.redundant = 0, 0, false
	r.steps, r.spawners, r.asleep, r.schedule = r.steps[:0], r.spawners[:0], r.asleep[:0], r.schedule[:0]
}

// backtrack ends a run, and turns the path to the next one if there is any.
func (r *reduction) backtrack() bool {
	r.closeStep()
	if r.depth < len(r.path) {
		r.partial, r.path = true, r.path[:r.depth]
	}
	r.findRaces()
	for r.fresh = len(r.path) - 1; r.fresh >= 0; r.fresh-- {
		f := &r.path[r.fresh]
		if f.turn() {
			return true
		}
		r.stored -= len(f.moves) + 1
		r.path = r.path[:r.fresh]
	}
	return false
}

func (f *fork) turn() bool {
	if len(f.moves) == 0 {
		f.taken++
		return f.taken < f.width
	}
	next := slices.IndexFunc(f.moves, func(m move) bool { return m.status == wanted })
	if next >= 0 {
		f.tried = append(f.tried, sleeper{f.moves[f.taken].actor, f.footprint})
		f.footprint = nil
		f.take(next)
	}
	return next >= 0
}

// take makes a move. That disables the other moves of its task, so each of them needs a run of its own.
func (f *fork) take(i int) {
	f.taken, f.moves[i].status = i, covered
	f.wantTask(f.moves[i].task)
}

func (f *fork) wantTask(task int32) {
	f.want(func(m *move) bool { return m.task == task })
}

func (f *fork) want(which func(*move) bool) {
	for i := range f.moves {
		if m := &f.moves[i]; m.status == unwanted && which(m) {
			m.status = wanted
		}
	}
}

func (f *fork) wantAll() { f.want(func(*move) bool { return true }) }

// enter returns the next fork of the path, which it adds if need be, or nil if the rest of the run takes the default choices.
func (r *reduction) enter(width int, moves []move) *fork {
	if r.depth == len(r.path) {
		if r.stored+len(moves) >= maxStored {
			r.partial, r.redundant = true, true
			return nil
		}
		r.stored += len(moves) + 1
		r.path = slices.Grow(r.path, 1)[:r.depth+1]
		f := &r.path[r.depth]
		*f = fork{width: width, moves: append(f.moves[:0], moves...), footprint: f.footprint[:0], tried: f.tried[:0]}
		if len(moves) > 0 {
			f.take(slices.IndexFunc(moves, isAwake))
		}
	}
	f := &r.path[r.depth]
	if f.width != width || !slices.EqualFunc(f.moves, moves, func(a, b move) bool { return a.actor == b.actor }) {
		r.partial, r.redundant = true, true
		return nil
	}
	r.depth++
	return f
}

func isAwake(m move) bool { return m.status != covered }

func (r *reduction) enumerate(n int) int {
	if !r.redundant {
		if f := r.enter(n, nil); f != nil {
			return f.taken
		}
	}
	return 0
}

// pick begins a step.
func (r *reduction) pick(s *scheduler) int {
	r.closeStep()
	if r.lane = 0; r.redundant {
		return 0
	}
	r.listMoves(s)
	if r.redundant = !slices.ContainsFunc(r.moves, isAwake); r.redundant {
		return 0
	}
	f := r.enter(len(r.moves), r.moves)
	if f == nil {
		return 0
	}
	m := f.moves[f.taken]
	r.asleep = append(r.asleep, f.tried...)
	r.steps = slices.Grow(r.steps, 1)[:len(r.steps)+1]
	st := &r.steps[len(r.steps)-1]
	*st = step{
		actor: m.actor, fork: r.depth - 1, epoch: r.epoch, causes: [2]int{m.cause, r.spawners[m.task]},
		footprint: st.footprint[:0], posts: st.posts[:0], excluders: st.excluders[:0], shadow: st.shadow[:0],
	}
	r.touch(object{control, uint64(m.task)}, writing)
	if box := &s.tasks[m.task].mailbox; m.from != fromNowhere && (box.empty() || box.lanes[box.head].at == s.now) {
		st.excluders = append(st.excluders, m.task)
	}
	r.lane = int(m.lane)
	return int(m.index)
}

func (r *reduction) listMoves(s *scheduler) {
	r.moves = r.moves[:0]
	for i := range s.ready.len() {
		t := s.ready.at(i)
		add := func(from int32, lane, cause int) {
			m := move{actor: actor{t.id, from}, index: int32(i), lane: int32(lane), cause: cause}
			if slices.ContainsFunc(r.asleep, func(z sleeper) bool { return z.actor == m.actor }) {
				m.status = covered
			}
			r.moves = append(r.moves, m)
		}
		if t.state != receiving {
			add(fromNowhere, 0, -1)
			continue
		}
		box, interchangeable := &t.mailbox, false
		for j, l := range box.lanes[box.head:][:box.oldest] {
			if first := s.envelopes[l.first]; !first.interchangeable || !interchangeable {
				add(first.sender(l.from), j, first.step-1)
				interchangeable = interchangeable || first.interchangeable
			}
		}
		if s.mayTimeOut(t) {
			add(fromClock, box.oldest, -1)
		}
	}
}

// current returns the step under way, or nil if there is none to keep track of.
func (r *reduction) current() *step {
	if r.redundant || len(r.steps) == 0 {
		return nil
	}
	return &r.steps[len(r.steps)-1]
}

// closeStep wakes the moves that the latest step conflicts with.
func (r *reduction) closeStep() {
	st := r.current()
	if st == nil {
		return
	}
	f := &r.path[st.fork]
	for _, a := range st.footprint {
		f.footprint = f.footprint.with(a)
	}
	r.asleep = slices.DeleteFunc(r.asleep, func(z sleeper) bool {
		woken := z.footprint.conflicts(st.footprint)
		if woken {
			st.shadow = append(st.shadow, z.footprint...)
		}
		return woken
	})
}

// barrier notes that nothing was left to run, so no later step can change places with an earlier one.
func (r *reduction) barrier() { r.epoch = len(r.steps) }

func (r *reduction) spawned() { r.spawners = append(r.spawners, len(r.steps)-1) }

func (r *reduction) touch(o object, how use) {
	if st := r.current(); st != nil {
		st.footprint = st.footprint.with(access{o, how})
		if o.kind == everything {
			r.path[st.fork].wantAll()
		}
	}
}

func (r *reduction) posted(from, to int32) {
	if st := r.current(); st != nil {
		st.posts = append(st.posts, actor{to, from})
	}
}

// killed notes that the current step excludes whatever its victim would have done next.
func (r *reduction) killed(victim int32) {
	if st := r.current(); st != nil {
		r.touch(object{control, uint64(victim)}, writing)
		st.excluders = append(st.excluders, victim)
		r.path[st.fork].wantTask(victim)
	}
}
