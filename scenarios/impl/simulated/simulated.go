// Package simulated plays scenarios on package sup's own core, under the scheduler and clock of package sim.
// Time is exact, and a run depends on its plan and its [sim.Source] alone.
//
// Besides "sup" there are variants named "broken:NAME". Each wraps sup from outside to give it one fault,
// which shows how a failure is found.
package simulated

import (
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/translate"
)

// Variant is a name that [New] takes, and what it stands for.
type Variant struct{ Name, Summary string }

const (
	soundName    = "sup"
	brokenPrefix = "broken:"
)

var (
	dialect    = translate.Dialect
	extensions = []string{"worker_names", "async_start", "start_timeout", "exclusive"}
)

// Variants lists "sup", and then the broken ones.
func Variants() []Variant {
	variants := []Variant{{soundName, "package sup on the simulator, with exact time and exact replay"}}
	for _, d := range defects {
		variants = append(variants, Variant{brokenPrefix + d.name, d.summary})
	}
	return variants
}

// New returns the implementation of that name, or false if [Variants] does not list it.
func New(name string) (impl.Implementation, bool) {
	for _, d := range defects {
		if name == brokenPrefix+d.name {
			return &implementation{name, d}, true
		}
	}
	if name == soundName {
		return &implementation{name: name}, true
	}
	return nil, false
}

type implementation struct {
	name   string
	defect defect
}

func (i *implementation) Info() impl.Info {
	return impl.Info{Name: i.name, Dialect: dialect, Scheduled: true, Extensions: extensions}
}

func (i *implementation) NewPlayer() impl.Player { return newPlayer(i.defect) }

func (i *implementation) Close() error { return nil }
