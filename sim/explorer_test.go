package sim_test

import (
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/supsim/supsim/sim"
)

func outcomes(s *sim.Sim[int], code program, e *sim.Explorer) []string {
	seen := map[string]bool{}
	for e.Next() {
		seen[code.outcome(s, e)] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

func compareWithBruteForce(t *testing.T, programs uint64, budget int) {
	s := newSim(t)
	compared, racy, bruteRuns, reducedRuns := uint64(0), uint64(0), 0, 0
	for seed := range programs {
		code := randomProgram(seed, 2+int(seed%3), 4+int(seed%7))
		brute, reduced := &sim.Explorer{BruteForce: true, Budget: budget}, new(sim.Explorer)
		want, got := outcomes(s, code, brute), outcomes(s, code, reduced)
		missed := slices.DeleteFunc(slices.Clone(want), func(o string) bool { return slices.Contains(got, o) })
		if !reduced.Complete() || len(missed) > 0 || brute.Complete() && len(got) != len(want) {
			t.Fatalf("seed %d, %v: complete %t, missed %q\ngot  %q\nwant %q", seed, code, reduced.Complete(), missed, got, want)
		}
		if brute.Complete() {
			compared, bruteRuns, reducedRuns = compared+1, bruteRuns+brute.Runs(), reducedRuns+reduced.Runs()
			racy += uint64(min(len(want)-1, 1))
		}
	}
	t.Logf("%d programs compared in full, %d with races: %d runs reduced to %d", compared, racy, bruteRuns, reducedRuns)
	if racy < programs/10 || reducedRuns*10 > bruteRuns {
		t.Error("too few races, or too little reduction")
	}
}

func TestReductionFindsWhatBruteForceFinds(t *testing.T) { compareWithBruteForce(t, 1000, 500) }

func skipUnlessLong(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") != "1" {
		t.Skip("set SUPSIM_LONG=1")
	}
}

func TestLongReductionFindsWhatBruteForceFinds(t *testing.T) {
	skipUnlessLong(t)
	compareWithBruteForce(t, 10_000, 5000)
}

// writers has n processes each write to a cell of memory.
func writers(n int, cell func(i int) uint64) func(*process) error {
	return func(p *process) error {
		for i := range n {
			p.Spawn(func(q *process) error {
				q.Yield()
				q.Writes(cell(i))
				return nil
			})
		}
		return nil
	}
}

func oneCell(int) uint64 { return 0 }

func explore(t *testing.T, s *sim.Sim[int], e *sim.Explorer, main func(*process) error) *sim.Explorer {
	for e.Next() {
		mustRun(t, s, e, main)
	}
	return e
}

func TestOnlyConflictsCostRuns(t *testing.T) {
	s := newSim(t)
	if e := explore(t, s, new(sim.Explorer), writers(12, func(i int) uint64 { return uint64(i) })); e.Runs() != 1 {
		t.Errorf("12 independent steps took %d runs", e.Runs())
	}
	if e := explore(t, s, new(sim.Explorer), writers(4, oneCell)); e.Runs() != 24 {
		t.Errorf("4 conflicting steps took %d runs, want 4!", e.Runs())
	}
}

func TestCompleteOnlyIfTheBudgetSuffices(t *testing.T) {
	for budget, complete := range map[int]bool{5: false, 6: true, 7: true} {
		e := explore(t, newSim(t), &sim.Explorer{Budget: budget}, writers(3, oneCell))
		if e.Complete() != complete || e.Runs() != min(budget, 6) || e.Next() {
			t.Errorf("budget %d: complete %t after %d runs", budget, e.Complete(), e.Runs())
		}
	}
}

func TestIncompleteIfARunUsesUpItsSteps(t *testing.T) {
	s := newSim(t)
	s.MaxSteps = 3
	for _, e := range []*sim.Explorer{{}, {BruteForce: true}} {
		for e.Next() {
			_ = s.Run(e, writers(3, oneCell))
		}
		if e.Complete() {
			t.Errorf("brute force %t: complete", e.BruteForce)
		}
	}
}

func TestIncompleteIfTheProgramChanges(t *testing.T) {
	s, e := newSim(t), new(sim.Explorer)
	for e.Next() {
		mustRun(t, s, e, writers(3+e.Runs()%2, oneCell))
	}
	if e.Complete() {
		t.Error("complete")
	}
}

func TestAStretchTooLongToSearchForRacesIsStillCovered(t *testing.T) {
	wantOutcomes(t, func(p *process, say func(any)) {
		for range 2100 {
			p.Yield()
		}
		p.Spawn(sender(p, 0, 1))
		p.Spawn(sender(p, 0, 2))
		say(p.Receive().Body)
	}, "1", "2")
}
