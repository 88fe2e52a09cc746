package inproc

import (
	"context"
	"errors"
	"runtime"
	"testing"

	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/sim/simgo"
)

// Host is the main function of the programs that simrun builds for --impl go:DIR and sim:go:DIR.
// It plays what the process that has started it asks for, and does not return.
//
// Under suptest.Simulated, the rewritten copy of the test calls it.
func Host(newLibrary func() Library) {
	if simgo.Rewritten() {
		hostSimulated(newLibrary)
	}
	matchAll := func(_, _ string) (bool, error) { return true, nil }
	// A bubble can be had only in a test.
	testing.Main(matchAll, []testing.InternalTest{{Name: "Host", F: func(t *testing.T) { hostInBubbles(t, newLibrary()) }}}, nil, nil)
}

func hostInBubbles(t *testing.T, library Library) {
	const maxLeaked = 10_000
	bubbles := InSynctest(t, library)
	player := bubbles.NewPlayer()
	info := bubbles.Info()
	host.Serve(false, func(request *host.Request, _ func(int)) (response host.Response) {
		if request.Plan.Tree == nil {
			return host.Response{Info: &info}
		}
		trace, err := player.Play(context.Background(), request.Plan, nil)
		switch {
		case errors.Is(err, errStalled):
			return host.Response{Error: err.Error() + "; sim:go can tell which, and where", Tainted: "it hangs"}
		case err != nil:
			return host.Response{Error: err.Error()}
		case runtime.NumGoroutine() > maxLeaked:
			response.Tainted = "it has left many goroutines behind"
		}
		response.Events = trace.Events
		return response
	})
}
