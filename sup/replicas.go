package sup

import (
	"fmt"

	"github.com/supsim/supsim/sup/driver"
)

// Replicas returns n copies of child for [Spec.Children]. A child with the ID "worker" gives "worker-1" to "worker-n",
// so [Supervisor.Apply] keeps those that stay when n changes. Each is restarted, and backs off, on its own.
// Unlike the children of a [Pool], replicas come back after a restart of their supervisor.
// A negative n makes the spec invalid.
func Replicas(n int, child Child) []Child {
	if n < 0 {
		child.Start = invalidStarter{fmt.Errorf("it has %d replicas: use 0 or more", n)}
		return []Child{child}
	}
	replicas := make([]Child, n)
	for i := range replicas {
		replicas[i] = child
		if child.ID != "" { // a missing ID is for Check to report
			replicas[i].ID = fmt.Sprintf("%s-%d", child.ID, i+1)
		}
	}
	return replicas
}

// invalidStarter carries a fault to [Spec.Check].
type invalidStarter struct{ err error }

func (s invalidStarter) Exec(driver.Self, driver.Start) error { return s.err }
