package sim_test

import (
	"slices"
	"testing"

	"github.com/supsim/supsim/sim"
)

// sameOrders checks that the search for races reaches as many orders of conflicting steps as sleep sets alone,
// which run each once. That notices a missed order even if its outcome is that of another.
func sameOrders(t *testing.T, s *sim.Sim[int], code program) (compared bool) {
	orders := func(e *sim.Explorer) (n int) {
		for e.Next() {
			if code.outcome(s, e); !e.Repeated() {
				n++
			}
		}
		return n
	}
	slow := (&sim.Explorer{Budget: 400}).SleepSetsOnly()
	want := orders(slow)
	if !slow.Complete() {
		return false
	}
	if got := orders(new(sim.Explorer)); got != want {
		t.Errorf("%v: reached %d orders of %d", code, got, want)
	}
	return true
}

func compareWithSleepSets(t *testing.T, programs uint64) {
	s, compared := newSim(t), uint64(0)
	for seed := range programs {
		code := randomProgram(seed, 3+int(seed%3), 6+int(seed%7))
		for i := range code {
			// A step that draws a number sleeps less than it could, so some orders are run twice.
			code[i] = slices.DeleteFunc(code[i], func(in instruction) bool { return in.op == opToss })
		}
		if sameOrders(t, s, code) {
			compared++
		}
	}
	if compared < programs/2 {
		t.Errorf("only %d programs were small enough", compared)
	}
}

func TestRacesLeadToEveryOrder(t *testing.T) { compareWithSleepSets(t, 1000) }

func TestLongRacesLeadToEveryOrder(t *testing.T) {
	skipUnlessLong(t)
	compareWithSleepSets(t, 40_000)
}

func TestRacesThatAreEasyToMiss(t *testing.T) {
	for name, code := range map[string]program{
		"a kill hides its sleeping victim's": {{{opAdd, 1}}, {{opSend, 0}, {opKill, 0}, {opAdd, 1}}, {{opAdd, 0}}},
		"a sleeping step touches less once it is woken": {
			{{opSkipIfSet, 0}, {opMonitor, 3}, {opSend, 2}}, {{opSend, 1}}, {{opAdd, 0}}, {{opSend, 2}},
		},
		"a step touches more once it comes first": {
			{{opSkipIfSet, 0}, {opMonitor, 1}, {opSend, 1}, {opMonitor, 3}},
			{{opSend, 2}, {opReceive, 0}},
			{{opSend, 0}},
			{{opSend, 1}, {opMonitor, 0}, {opSkipIfSet, 1}, {opAdd, 0}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if !sameOrders(t, newSim(t), code) {
				t.Error("too large to compare")
			}
		})
	}
}
