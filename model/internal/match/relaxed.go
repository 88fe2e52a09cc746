package match

// A delay begins when its exit is served. While slow starts or stops keep a supervisor busy, exits queue up, and only
// the restarts, much later, show when each was served. With dozens of delays, backtracking cannot find that in time. A
// search that is stuck there runs a relaxed search, the solver, and a guided search. Each search tries only one order
// of those exits, so neither can refuse a history, and only the guided one can accept it.

// phase is the kind of search that a machine is in.
type phase uint8

const (
	complete phase = iota
	// relaxed lets delays have any length. It learns from the spec which messages begin one, and how long each is.
	relaxed
	// guided serves those messages at the times that the solver has found.
	guided
)

// manyDeadEnds is how many dead ends, with a delay under way, make the solver worth its cost.
const manyDeadEnds = 16

// needsSolver is asked at each dead end, and is true at most once for a supervisor and a signal.
func (m *machine) needsSolver() bool {
	if m.timers.isEmpty() || !m.supervisor.RestartsAlone() || m.Exhaustive || m.deadEndLimit == noDeadEndLimit {
		return false
	}
	m.delayedDeadEnds++
	return m.delayedDeadEnds == manyDeadEnds
}

// searchWithSolver reports whether a guided search has explained the history. If not, it goes back to the supervisor's start.
func (m *machine) searchWithSolver() bool {
	locate, blame, unconfirmed := m.Locate, m.Blame, m.unconfirmed
	m.Locate, m.Blame, m.unconfirmed, m.solverRan = false, nil, nil, true
	found := m.searchIn(relaxed, m.deadEndLimit)
	if m.Locate, m.Blame, m.unconfirmed = locate, blame, unconfirmed; found && m.searchGuided() {
		return true
	}
	m.rewind(complete)
	return false
}

func (m *machine) searchIn(p phase, limit int) bool {
	m.rewind(p)
	return m.tryOrders(limit)
}
