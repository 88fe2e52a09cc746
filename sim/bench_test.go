package sim_test

import (
	"iter"
	"math"
	"testing"

	"github.com/supsim/supsim/sim"
)

// BenchmarkStep gives the time of one scheduling step, beside its baseline. Each step is a receive and a send.
func BenchmarkStep(b *testing.B) {
	b.Run("pull", func(b *testing.B) {
		next, stop := iter.Pull(endless)
		defer stop()
		for b.Loop() {
			next()
		}
	})
	// With one token in a ring, every step switches to another process.
	b.Run("pair", func(b *testing.B) { ring(b, sim.NewRandom(1), 2, 1) })
	b.Run("ring", func(b *testing.B) { ring(b, sim.NewRandom(1), 10, 1) })
	// With many, the source also has to choose.
	b.Run("random", func(b *testing.B) { ring(b, sim.NewRandom(1), 10, 5) })
	b.Run("pct", func(b *testing.B) { ring(b, sim.NewPCT(1), 10, 5) })
}

// BenchmarkCrowdedStep gives the time of a step with n processes, of which half have a token.
// Its baseline resumes one of n bare coroutines at random, as the caches make that slower too.
func BenchmarkCrowdedStep(b *testing.B) {
	for _, size := range []struct {
		name string
		n    int
	}{{"1000", 1000}, {"10000", 10_000}} {
		b.Run("pull/"+size.name, func(b *testing.B) { pulls(b, size.n) })
		b.Run("random/"+size.name, func(b *testing.B) { ring(b, sim.NewRandom(1), size.n, size.n/2) })
		b.Run("pct/"+size.name, func(b *testing.B) { ring(b, sim.NewPCT(1), size.n, size.n/2) })
	}
}

func pulls(b *testing.B, n int) {
	resumes, choices := make([]func() (struct{}, bool), n), sim.NewRandom(1)
	for i := range resumes {
		next, stop := iter.Pull(endless)
		defer stop()
		next()
		resumes[i] = next
	}
	for b.Loop() {
		resumes[choices.IntN(n)]()
	}
}

func endless(yield func(struct{}) bool) {
	for yield(struct{}{}) {
	}
}

// ring passes tokens around n processes, for b.N steps.
func ring(b *testing.B, choices sim.Source, n, tokens int) {
	s := newSim(b)
	s.MaxSteps = math.MaxInt
	members := make([]*process, n)
	b.ReportAllocs()
	mustRun(b, s, choices, func(p *process) error {
		last := math.MaxInt
		for i := range members {
			members[i] = p.Spawn(func(q *process) error {
				q.Sleep(1)
				for next := (i + 1) % n; s.Steps() < last; {
					token := q.Receive().Body
					q.Send(members[next], token)
				}
				b.StopTimer()
				q.Halt()
				return nil
			})
		}
		p.Settle(0)
		for i := range tokens {
			p.Send(members[i*n/tokens], i)
		}
		last = s.Steps() + b.N
		b.ResetTimer()
		return nil
	})
}
