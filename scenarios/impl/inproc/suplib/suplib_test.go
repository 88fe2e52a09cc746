package suplib_test

import (
	"os"
	"testing"

	"go.uber.org/goleak"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestRecordingsInSynctest(t *testing.T) {
	playRecordings(t, harness.Harness{Impl: inproc.InSynctest(t, suplib.New())})
}

func TestRecordingsOnRealClock(t *testing.T) {
	t.Parallel()
	playRecordings(t, harness.Harness{Impl: inproc.OnRealClock(suplib.New())})
}

func playRecordings(t *testing.T, h harness.Harness) {
	random, err := scenarios.Load("../../../../testdata/otp-cases")
	if err != nil {
		t.Fatal(err)
	}
	all := append(scenarios.Suite(), random...)
	if len(all) < 259 {
		t.Fatalf("only %d recordings", len(all))
	}
	runs, _, err := h.PlayAll(t.Context(), all, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	for i, run := range runs {
		if run.Verdict.Outcome != model.Conforms {
			t.Errorf("%s: %s", all[i].Name, run.Report())
		}
	}
}

func TestGeneratedInSynctest(t *testing.T) { search(t, inproc.InSynctest(t, suplib.New()), 1, 1000) }

func TestGeneratedOnRealClock(t *testing.T) {
	t.Parallel()
	search(t, inproc.OnRealClock(suplib.New()), 1, 128)
}

func TestLongGeneratedInSynctest(t *testing.T) {
	long(t)
	search(t, inproc.InSynctest(t, suplib.New()), 5494397947450876683, 50_000)
}

func TestLongGeneratedOnRealClock(t *testing.T) {
	long(t)
	search(t, inproc.OnRealClock(suplib.New()), 1, 3000)
}

func long(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
}

func search(t *testing.T, implementation impl.Implementation, seed uint64, runs int) {
	h := harness.Harness{Impl: implementation}
	result, err := h.Search(t.Context(), harness.Search{Seed: seed, Runs: runs})
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("seed %d: %d runs, %d events, %d endless", seed, result.Runs, result.Events, result.Endless)
	for _, failure := range result.Failures {
		t.Errorf("%d times: %s", failure.Count, failure.Report())
	}
	if result.Unknown > 0 {
		t.Errorf("%d runs with no verdict: %s", result.Unknown, result.FirstUnknown.Report())
	}
	if result.Runs != int64(runs) {
		t.Errorf("played %d of %d runs", result.Runs, runs)
	}
}
