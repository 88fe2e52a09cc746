package scenarios_test

import (
	"os"
	"testing"

	"github.com/supsim/supsim/scenarios"
)

// recordings returns the built-in suite and the random recordings of OTP.
func recordings(t testing.TB) []scenarios.Scenario {
	t.Helper()
	random, err := scenarios.Load("../testdata/otp-cases")
	if err != nil {
		t.Fatal(err)
	}
	if len(random) != 200 {
		t.Fatalf("got %d random recordings, want 200", len(random))
	}
	return append(scenarios.Suite(), random...)
}

func TestSuiteHasOneScenarioPerFileNamedAfterIt(t *testing.T) {
	files, err := os.ReadDir("suite")
	if err != nil {
		t.Fatal(err)
	}
	suite := scenarios.Suite()
	if len(suite) != len(files) || len(suite) < 59 {
		t.Fatalf("got %d scenarios from %d files, want as many, and at least 59", len(suite), len(files))
	}
	for _, s := range suite {
		if _, err := os.Stat("suite/" + s.Name + ".yaml"); err != nil {
			t.Errorf("%s: %v", s.Name, err)
		}
	}
}

func TestSuiteReturnsFreshCopies(t *testing.T) {
	scenarios.Suite()[0].Tree.ID = "changed"
	if id := scenarios.Suite()[0].Tree.ID; id == "changed" {
		t.Error("a change to one suite shows in the next")
	}
}

func TestRecordingsSurviveSaving(t *testing.T) {
	for _, s := range recordings(t) {
		roundTrip(t, s)
	}
}
