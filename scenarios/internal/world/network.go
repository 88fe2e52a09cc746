package world

import (
	"slices"

	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim/simgo"
)

var networkFaults = []string{string(simgo.Refusal), string(simgo.Reset), string(simgo.Stall), string(simgo.Delay), string(simgo.Split)}

// Network lets the search switch faults of the connections to an address: those that are named, or else all.
func (r *Run) Network(address string, faults []string) {
	at, err := simgo.Endpoint(address)
	if err != nil {
		r.refuse("%v", err)
	}
	if len(faults) == 0 {
		faults = networkFaults
	}
	for _, fault := range faults {
		if !slices.Contains(networkFaults, fault) {
			r.refuse("%q is no fault of the network: give one of %q", fault, networkFaults)
		}
		// It has fired only if it has met a connection, so a misspelled address is no pass.
		m := &move{verb: inspection.SwitchOn, name: fault + " " + address, countsItself: true}
		m.set = func(on bool) { simgo.SwitchFault(simgo.NetworkFault(fault), at, on, func() { m.N++ }) }
		r.add("fault", m)
	}
}
