package sim_test

import (
	"slices"
	"testing"

	"github.com/supsim/supsim/sim"
)

func TestASourceThatIsHandedOverLearnsOfTheChoices(t *testing.T) {
	for _, c := range []struct {
		made []int
		fits bool
	}{{[]int{2, 0, 1}, true}, {[]int{2, 0, 1, 0}, true}, {[]int{0, 0, 1}, false}, {[]int{2}, false}} {
		var recorder sim.Recorder
		replay := sim.NewReplay([]int{2, 0, 1})
		recorder.Record(replay)
		h, ok := sim.HandOver(&recorder)
		if !ok || h.Random || !slices.Equal(h.Schedule, []int{2, 0, 1}) {
			t.Fatalf("handed over %+v", h)
		}
		h.HandBack(c.made)
		if got := recorder.Schedule(); replay.Fits() != c.fits || !slices.Equal(got, c.made[:min(len(c.made), 3)]) {
			t.Errorf("after %v it fits: %t, and recorded %v", c.made, replay.Fits(), got)
		}
	}
	one, _ := sim.HandOver(sim.NewPCT(1))
	two, _ := sim.HandOver(sim.NewRandom(2))
	if _, explores := sim.HandOver(new(sim.Explorer)); explores || !one.Prioritized || two.Prioritized || one.Seed == two.Seed {
		t.Errorf("handed over %+v, %+v, and an explorer: %t", one, two, explores)
	}
}
