package match

import (
	"github.com/supsim/supsim/model/internal/explore"
	"github.com/supsim/supsim/model/spec"
)

// explorer takes a supervisor of the spec back to earlier states, and looks into it. See explore.go of that package.
type explorer interface {
	Save(slot int)
	Restore(slot int)
	Reset()
	Fingerprint(periodChanges bool) uint64

	Foresee(id string, p spec.Proc, reason spec.Reason, possible spec.Deviations) (explore.Effect, *spec.ChildSpec)
	HasWaitedInRound(id string) bool
	Flags() spec.Flags
	RestartsAlone() bool
	Has(id string) bool
	RefusedByCaller(*spec.Call) bool
}

// supervisor is the spec with its explorer.
type supervisor struct {
	*spec.Supervisor
	explorer
}

func newSupervisor(r spec.Runtime) supervisor {
	s := spec.New(r)
	return supervisor{s, explore.Open(s).(explorer)}
}
