package world

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sim"
)

// Host plays what the process that has started this one asks for, and does not return.
func (t *Test) Host() {
	host.Serve(true, func(request *host.Request, chosen func(int)) host.Response {
		if request.Script == nil {
			return host.Response{Info: &impl.Info{Dialect: translate.Dialect, Scheduled: true}}
		}
		return t.play(request, chosen)
	})
}

// Debug plays a saved failure with no other process and no watchdog, prints it, and exits.
func (t *Test) Debug(file string) {
	saved, err := inspection.Load(file)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(2)
	}
	response := t.play(&host.Request{Script: &saved.Script, Choices: sim.Handover{Schedule: saved.Schedule}}, nil)
	seen := response.Inspection
	fmt.Println(strings.Join(slices.Concat(seen.Simulation.Timeline, []string{response.Error + seen.Simulation.Rule}, seen.Lines), "\n"))
	os.Exit(1)
}
