package adapter

import (
	"math"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
)

// BenchmarkSimulatedAgainstReal searches OTP for the same time on each clock, each with the plans that suit it.
func BenchmarkSimulatedAgainstReal(b *testing.B) {
	need(b, "erl")
	rate := func(i impl.Implementation) float64 {
		h := harness.Harness{Impl: i, Waived: otpBreaks}
		began := time.Now()
		result, err := h.Search(b.Context(), harness.Search{Seed: 1, Runs: math.MaxInt, Duration: 25 * time.Second, NoShrink: true})
		if err != nil {
			b.Fatal(err)
		}
		return float64(result.Runs) / time.Since(began).Seconds()
	}
	onReal, simulated := opened(b)(Erlang(b.Context(), "")), opened(b)(Open(b.Context(), "sim:erlang"))
	for b.Loop() {
		slow, fast := rate(onReal), rate(simulated)
		b.ReportMetric(slow, "real-runs/s")
		b.ReportMetric(fast, "simulated-runs/s")
		b.ReportMetric(fast/slow, "times")
	}
}
