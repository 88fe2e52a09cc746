package host_test

import (
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

// BenchmarkSimulatedRun gives the time of a run of a search with one worker, and its ratio to that of sup's core on
// the same scenarios. The two take turns, so that a busy machine slows both.
func BenchmarkSimulatedRun(b *testing.B) {
	const runs = 4000
	core, _ := simulated.New("sup")
	for _, name := range []string{"suplib", "suturelib"} {
		b.Run(name, func(b *testing.B) {
			library := open(b, "../../impl/inproc/"+name, true)
			lacks := core.Info().Dialect.Features &^ library.Info().Dialect.Features
			var seed uint64
			search := func(i impl.Implementation) time.Duration {
				began := time.Now()
				h := harness.Harness{Impl: i, Workers: 1, Without: lacks}
				if _, err := h.Search(b.Context(), harness.Search{Seed: seed, Runs: runs, NoShrink: true}); err != nil {
					b.Fatal(err)
				}
				return time.Since(began)
			}
			var own, baseline time.Duration
			for ; b.Loop(); seed++ {
				own, baseline = own+search(library), baseline+search(core)
			}
			b.ReportMetric(float64(own)/float64(b.N*runs), "ns/op")
			b.ReportMetric(float64(baseline)/float64(b.N*runs), "core-ns/op")
			b.ReportMetric(float64(own)/float64(baseline), "x-core")
		})
	}
}
