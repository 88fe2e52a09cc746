package sim_test

import (
	"testing"

	"github.com/supsim/supsim/sim"
)

// gather waits for the exits of n children, and declares the first so many interchangeable.
// It returns the orders in which it received them, with a - for each of those.
func gather(t *testing.T, n, declared int, e *sim.Explorer) map[string]bool {
	s, orders := newSim(t), map[string]bool{}
	for e.Next() {
		order := ""
		err := s.Run(e, func(p *process) error {
			for i := range n {
				if child := p.SpawnLink(func(*process) error { return nil }); i < declared {
					p.Interchangeable(child)
				}
			}
			for range n {
				if id := p.Receive().From.ID(); id <= declared {
					order += "-"
				} else {
					order += string(rune('0' + id))
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		orders[order] = true
	}
	if !e.Complete() {
		t.Fatalf("incomplete after %d runs", e.Runs())
	}
	return orders
}

func TestInterchangeableExitsAreReceivedInOneOrder(t *testing.T) {
	e := &sim.Explorer{Budget: 100}
	if gather(t, 20, 20, e); e.Runs() != 1 {
		t.Errorf("%d runs", e.Runs())
	}
}

func TestOtherExitsTakeEveryPlaceAmongInterchangeableOnes(t *testing.T) {
	if orders := gather(t, 5, 3, new(sim.Explorer)); len(orders) != 5*4 {
		t.Errorf("two exits have 20 ways to fall among five, but got %v", orders)
	}
}
