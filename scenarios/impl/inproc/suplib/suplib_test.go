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
	"github.com/supsim/supsim/scenarios/impl/simulated"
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
	result, err := h.PlayAll(t.Context(), all, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	for i, run := range result.Cases {
		if run.Verdict.Outcome != model.Conforms {
			t.Errorf("%s: %s", all[i].Name, run.Report())
		}
	}
}

func TestGeneratedInSynctest(t *testing.T) { search(t, inproc.InSynctest(t, suplib.New()), 1, 1000) }

// The last delay takes over one of c through b, and another from c itself.
const delayTakenOverTwice = `
version: 1
tree:
  id: root
  strategy: rest_for_one
  intensity: 20
  children:
    - {id: a, backoff: {min: 1s, max: 1s}}
    - {id: b, backoff: {min: 2s, max: 2s}}
    - {id: c, backoff: {min: 60s, max: 60s}}
steps:
  - {do: exit, child: root/c, reason: boom, settle: false}
  - {do: wait, for: 1s, settle: false}
  - {do: exit, child: root/b, reason: boom, settle: false}
  - {do: wait, for: 1s, settle: false}
  - {do: restart_child, sup: root, id: c, settle: false}
  - {do: wait, for: 1s, settle: false}
  - {do: exit, child: root/c, reason: boom, settle: false}
  - {do: wait, for: 1s, settle: false}
  - {do: exit, child: root/a, reason: boom}
`

func TestAGroupsDelayMayHoldTwoOfOneChild(t *testing.T) {
	suite, err := scenarios.Parse("twice.yaml", []byte(delayTakenOverTwice))
	if err != nil {
		t.Fatal(err)
	}
	core, _ := simulated.New("sup")
	for _, implementation := range []impl.Implementation{core, inproc.InSynctest(t, suplib.New())} {
		h := harness.Harness{Impl: implementation}
		result, err := h.Search(t.Context(), harness.Search{Suite: suite})
		if err != nil || result.Runs == 0 || result.Unknown > 0 {
			t.Fatalf("got %+v and the error %v, want a verdict", result, err)
		}
		for _, failure := range result.Failures {
			t.Error(failure.Report())
		}
	}
}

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
