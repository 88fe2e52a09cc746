package simulated_test

import (
	"iter"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
)

// BenchmarkEvent gives the time per trace event of a search on one core, beside its baseline.
// The rows that leave out the last stages show where the time goes.
func BenchmarkEvent(b *testing.B) {
	b.Run("pull", func(b *testing.B) {
		next, stop := iter.Pull(func(yield func(struct{}) bool) {
			for yield(struct{}{}) {
			}
		})
		defer stop()
		for b.Loop() {
			next()
		}
	})
	search := func(b *testing.B, play func(*rig, faults.Plan, sim.Source) *model.Trace) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so that the collector's work counts too
		r, d, events := newRig(b, "sup"), newDraws(), 0
		b.ReportAllocs()
		for seed := uint64(0); b.Loop(); seed++ {
			plan, choices := d.of(seed)
			events += len(play(r, plan, choices).Events)
		}
		reportEvents(b, events)
	}
	b.Run("generate+play", func(b *testing.B) { search(b, (*rig).play) })
	b.Run("generate+play+check", func(b *testing.B) { search(b, (*rig).conforming) })
}

func reportEvents(b *testing.B, events int) {
	b.ReportMetric(float64(b.Elapsed())/float64(events), "ns/event")
	b.ReportMetric(float64(events)/float64(b.N), "events/op")
}

// BenchmarkChildren starts n children, crashes each in turn, and stops them.
func BenchmarkChildren(b *testing.B) {
	for _, n := range []int{1000, 10_000, 100_000} {
		b.Run(strconv.Itoa(n), func(b *testing.B) { measure(b, crashInTurn(n, n, 0), n, "B/child") })
	}
}

// BenchmarkSteps plays n steps on ten children: crashes, and waits that move the period's window.
func BenchmarkSteps(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		b.Run(strconv.Itoa(n), func(b *testing.B) { measure(b, crashInTurn(10, n/2, time.Second), n, "B/step") })
	}
}

// BenchmarkCrashAtOnce has all of n children crash at one instant. It fails unless the verdict is Conforms.
func BenchmarkCrashAtOnce(b *testing.B) {
	for _, strategy := range strategies {
		for _, n := range []int{100, 1000} {
			b.Run(strategy.String()+"/"+strconv.Itoa(n), func(b *testing.B) {
				measure(b, crashAtOnce(strategy, n), n, "B/child")
			})
		}
	}
}

func crashInTurn(children, crashes int, pause time.Duration) faults.Plan {
	plan, paths := wide(model.OneForOne, children)
	for i := range crashes {
		plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoExit, Path: paths[i%children], Reason: "boom"})
		if pause > 0 {
			plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoWait, For: pause})
		}
	}
	return plan
}

// measure times playing and checking a plan. Its memory is what a new player and checker hold afterwards,
// stacks included. As they keep all that they have needed, that is close to their peak.
func measure(b *testing.B, plan faults.Plan, size int, unit string) {
	before := memoryInUse()
	r, choices, events := newRig(b, "sup"), sim.NewMixed(0), 0
	r.conforming(plan, choices)
	held := memoryInUse() - before
	for seed := uint64(0); b.Loop(); seed++ {
		choices.Seed(seed)
		events += len(r.conforming(plan, choices).Events)
	}
	reportEvents(b, events)
	b.ReportMetric(held/float64(size), unit)
}

func memoryInUse() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the first only retires the stacks of goroutines that have ended
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc + stats.StackInuse)
}
