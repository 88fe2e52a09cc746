package suptest

import (
	"time"

	"github.com/supsim/supsim/scenarios/property"
)

// Fault is trouble of a bounded size, which a [Property] is claimed under.
// Below a pool, its path may have any id: that instance is started first. The id * stands for all of them.
type Fault struct {
	fault  property.Fault
	noTime bool // an outage of 0, which would read as no crashes
}

// Outage crashes the process at path, and has every start there fail, for up to d.
func Outage(path string, d time.Duration) Fault {
	return Fault{property.Fault{Path: path, Outage: d}, d == 0}
}

// Crashes crashes the process at path up to so many times, at any moments. A supervisor is killed.
func Crashes(path string, times int) Fault {
	return Fault{fault: property.Fault{Path: path, Crashes: times}}
}

// Size sets how many instances the * in f's path stands for. By default that is the pool's MaxChildren, or else 10.
func (f Fault) Size(instances int) Fault {
	f.fault.Size = instances
	return f
}

// StartTakes has every start at f's path take d, as when it waits for a connection.
func (f Fault) StartTakes(d time.Duration) Fault {
	f.fault.StartTakes = d
	return f
}
