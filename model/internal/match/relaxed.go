package match

// A delay begins when its exit is served. So where slow starts or stops hold a supervisor up, it matters which of the
// exits that wait were served before each, and only starts that come much later tell. With dozens of delays, that is
// too much to find by backtracking. A search that is stuck there takes two quick ones in between, which each try
// only one order of those exits. Neither can refuse a history, and only the second can accept one.

// phase is the kind of search that a machine is in.
type phase uint8

const (
	complete phase = iota
	// relaxed lets delays have any length. It learns from the spec which messages begin one, and how long each is.
	relaxed
	// guided serves those messages at the times that fit the rehearsal best.
	guided
)

// manyDeadEnds is how many, with a delay under way, make a rehearsal worth its cost.
const manyDeadEnds = 16

// needsSolver comes at a dead end, and is true at most once for a supervisor and a signal.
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
