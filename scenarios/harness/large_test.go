package harness_test

import (
	"strings"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
)

func TestALargeFailureShrinksToItsLeastSizeAndPrintsShort(t *testing.T) {
	// It lists no more than 64 children.
	h := &harness.Harness{Impl: tamper(simulate(t, "sup"), func(_ int, trace *model.Trace) error {
		for i := range trace.Events {
			if e := &trace.Events[i]; e.Reply != nil && len(e.Reply.Children) > 64 {
				e.Reply = &model.Reply{Children: e.Reply.Children[:64]}
			}
		}
		return nil
	})}
	result := search(t, h, harness.Search{Seed: 1, Runs: 20_000, FailFast: true})
	if len(result.Failures) == 0 {
		t.Fatal("nothing is found")
	}
	report := result.Failures[0].Report()
	if len(result.Failures[0].Scenario.Tree.Children) != 65 || !strings.Contains(report, "only allowed: ") || len(report) > 2500 {
		t.Errorf("the report is:\n%s", report)
	}
}

// countedPlayers counts the players that are made.
type countedPlayers struct {
	impl.Implementation
	made *int
}

func (c countedPlayers) NewPlayer() impl.Player {
	*c.made++
	return c.Implementation.NewPlayer()
}

func TestALongSearchDropsItsMemoryNowAndThen(t *testing.T) {
	for runs, want := range map[int]int{1000: 1, 30_000: 2} {
		made, tree := 0, faults.Supervisor("root", faults.Worker("a"))
		h := &harness.Harness{Impl: countedPlayers{simulate(t, "sup"), &made}, Workers: 1, Tree: tree}
		if result := search(t, h, harness.Search{Seed: 1, Runs: runs}); made != want || result.Runs != int64(runs) || len(result.Failures) > 0 {
			t.Errorf("%d players for %s, want %d", made, essence(result), want)
		}
	}
}
