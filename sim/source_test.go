package sim_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/supsim/supsim/sim"
)

var seededSources = map[string]func(uint64) *sim.Seeded{"random": sim.NewRandom, "pct": sim.NewPCT, "mixed": sim.NewMixed}

func TestASeedGivesOneRunAndItsRecordingGivesItAgain(t *testing.T) {
	s, recorder, replay := newSim(t), new(sim.Recorder), new(sim.Replay)
	for name, newSource := range seededSources {
		reused, varied := newSource(0), 0
		for seed := range uint64(200) {
			code := randomProgram(seed, 20, 100)
			want := code.outcome(s, newSource(seed))
			reused.Seed(seed)
			recorder.Record(reused)
			recorded := code.outcome(s, recorder)
			replay.Reset(recorder.Schedule())
			if replayed := code.outcome(s, replay); recorded != want || replayed != want || !replay.Fits() {
				t.Fatalf("%s, seed %d, fits %t:\n%s\n%s\n%s", name, seed, replay.Fits(), want, recorded, replayed)
			}
			if code.outcome(s, newSource(seed+1)) != want {
				varied++
			}
		}
		if varied < 100 {
			t.Errorf("%s: another seed changed only %d runs of 200", name, varied)
		}
	}
}

func TestAnExploredRunCanBeReplayed(t *testing.T) {
	s, recorder := newSim(t), new(sim.Recorder)
	for seed := range uint64(100) {
		code := randomProgram(seed, 3, 10)
		for e := (&sim.Explorer{Budget: 20, BruteForce: seed%2 == 0}); e.Next(); {
			recorder.Record(e)
			want := code.outcome(s, recorder)
			if got := code.outcome(s, sim.NewReplay(e.Schedule())); got != want || !slices.Equal(e.Schedule(), recorder.Schedule()) {
				t.Fatalf("seed %d, schedules %v and %v: got %s, want %s", seed, e.Schedule(), recorder.Schedule(), got, want)
			}
		}
	}
}

func TestAnyListIsAScheduleButNotEveryListFits(t *testing.T) {
	for _, c := range []struct {
		schedule, want []int
		fits           bool
	}{
		{nil, []int{0, 0}, true},
		{[]int{2}, []int{2, 0}, true},
		{[]int{1, 2, 0, 0}, []int{1, 2}, true},
		{[]int{3, 1}, []int{0, 1}, false},
		{[]int{-1, 1}, []int{0, 1}, false},
		{[]int{1, 1, 1}, []int{1, 1}, false},
	} {
		r := sim.NewReplay(c.schedule)
		if got := []int{r.IntN(3), r.IntN(3)}; !slices.Equal(got, c.want) || r.Fits() != c.fits {
			t.Errorf("%v gave %v, fits %t", c.schedule, got, r.Fits())
		}
	}
}

func TestPCTHoldsAProcessBackWhereEqualChancesDoNot(t *testing.T) {
	s := newSim(t)
	overtaken := func(choices sim.Source) (runs int) {
		for range 200 {
			progress := 0
			mustRun(t, s, choices, func(p *process) error {
				p.Spawn(func(*process) error {
					runs += progress / 20
					return nil
				})
				for ; progress < 20; progress++ {
					p.Yield()
				}
				return nil
			})
			if seeded, ok := choices.(*sim.Seeded); ok {
				seeded.Seed(uint64(seeded.IntN(1 << 30)))
			}
		}
		return runs
	}
	random, pct, mixed := overtaken(rand.New(rand.NewPCG(1, 1))), overtaken(sim.NewPCT(1)), overtaken(sim.NewMixed(1))
	if random > 0 || pct < 20 || mixed < 10 {
		t.Errorf("a process was held back for 20 steps in %d random runs, %d of PCT and %d mixed", random, pct, mixed)
	}
}
