package simgo

import (
	"testing"
	"time"

	"github.com/supsim/supsim/sim"
)

// jobQueue is, as the rewriter would write it, four workers that pass 200 jobs through two channels, a mutex and a sleep.
func jobQueue() {
	const workers, count = 4, 200
	jobs, results := make(chan int), make(chan int)
	var mu Mutex
	var all WaitGroup
	done := 0
	for range workers {
		all.Go(func() {
			for r, _ := RangeChannel(jobs); r.Next(); {
				Sleep(time.Millisecond)
				mu.Lock()
				done++
				mu.Unlock()
				To(results).Send(r.Value)
			}
		})
	}
	Go(func() {
		for job := range count {
			To(jobs).Send(job)
		}
		Close(jobs)
	})
	for range count {
		Receive(results)
	}
	all.Wait()
}

func BenchmarkJobQueue(b *testing.B) {
	b.ReportAllocs()
	for seed := uint64(0); b.Loop(); seed++ {
		options := Options{Choices: sim.Handover{Random: true, Prioritized: seed%2 == 0, Seed: seed}, Direction: &Direction{Stall: 100 * time.Millisecond, SpinSteps: 1e6}}
		outcome := Run(options, func() {
			Go(jobQueue)
			Await(Moment{At: Never}, 0)
		})
		if outcome.Ending != Returned {
			b.Fatal(outcome)
		}
	}
}
