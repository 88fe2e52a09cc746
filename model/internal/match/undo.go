package match

import "github.com/supsim/supsim/model/internal/spec"

// supervisor is the spec's state machine, with an undo log for backtracking. A copy of the state at each choice
// would cost time in proportion to the number of children.
type supervisor struct {
	*spec.Server
	saved []snapshot
	log   []change[spec.Record]
	hashes
}

type snapshot struct {
	memory  spec.Memory
	changes int // the length of the log
}

// Changing logs a record that the spec is about to change.
func (m *machine) Changing(c *spec.Record) {
	change := extend(&m.supervisor.log)
	change.at, change.old = c, *c
}

func (s *supervisor) reset() {
	s.Reset()
	s.saved, s.log = emptied(s.saved), emptied(s.log)
	s.hashes = hashes{ofRecord: s.ofRecord[:0], ofRestarts: s.ofRestarts[:0]}
}

// save keeps the state of a supervisor that is idle, or has not begun. The slots are a stack: it drops the later ones.
func (s *supervisor) save(slot int) {
	s.saved = s.saved[:slot]
	to := extend(&s.saved)
	to.memory, to.changes = s.Memory, len(s.log)
}

// restore goes back to the state in a slot. The later ones become invalid.
func (s *supervisor) restore(slot int) {
	to := &s.saved[slot]
	s.Resume(&to.memory)
	for i := len(s.log) - 1; i >= to.changes; i-- {
		change := &s.log[i]
		if *change.at = change.old; i < s.hashed {
			s.rehash(change.at)
		}
	}
	s.log, s.hashed = s.log[:to.changes], min(s.hashed, to.changes)
	s.ofRestarts = s.ofRestarts[:min(len(s.ofRestarts), int(s.Window.Total)+1)]
}
