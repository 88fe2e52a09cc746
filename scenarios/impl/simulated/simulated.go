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

var extensions = []string{"worker_names", "async_start", "start_timeout", "exclusive", "needs", "started_by", "links", "at_boot"}

var variants = append([]defect{{name: "sup", summary: "package sup on the simulator, with exact time and exact replay"}}, defects...)

// Variants lists the names that [New] takes, and what each stands for: "sup", and then the broken ones.
func Variants() (list []struct{ Name, Summary string }) {
	for _, v := range variants {
		list = append(list, struct{ Name, Summary string }{v.name, v.summary})
	}
	return list
}

// New returns the implementation of that name, or false if [Variants] does not list it.
func New(name string) (impl.Implementation, bool) {
	for _, v := range variants {
		if v.name == name {
			return &implementation{v}, true
		}
	}
	return nil, false
}

type implementation struct{ defect defect }

func (i *implementation) Info() impl.Info {
	return impl.Info{Name: i.defect.name, Dialect: translate.Dialect, Scheduled: true, Extensions: extensions}
}

func (i *implementation) NewPlayer() impl.Player { return newPlayer(i.defect) }

func (i *implementation) Close() error { return nil }
