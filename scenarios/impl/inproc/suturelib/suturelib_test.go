package suturelib_test

import (
	"testing"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suturelib"
	"github.com/supsim/supsim/scenarios/suptest"
)

func TestInSynctest(t *testing.T) { suptest.Check(t, suturelib.New()) }

func TestOnRealClock(t *testing.T) {
	h := harness.Harness{Impl: inproc.OnRealClock(suturelib.New())}
	result, err := h.Search(t.Context(), harness.Search{Seed: 1, Runs: 128})
	if err != nil {
		t.Fatal(err)
	}
	for _, failure := range result.Failures {
		t.Error(failure.Report())
	}
	if result.Unknown > 0 {
		t.Error(result.FirstUnknown.Report())
	}
	t.Log(result.Rules)
}
