package spec_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/scenarios"
)

// The spec alone, run forward with no supervisor, simulator or matcher, does what Erlang/OTP was recorded to do.
func TestTheSpecGivesTheOutlineOfEveryRecording(t *testing.T) {
	recorded, err := scenarios.Load("../../../testdata/otp-cases")
	if err != nil {
		t.Fatal(err)
	}
	compared := 0
	for _, s := range append(scenarios.Suite(), recorded...) {
		if s.Expect == nil {
			continue
		}
		compared++
		if diff := cmp.Diff(s.Expect, scenarios.Outline(runForward(s.Plan))); diff != "" {
			t.Errorf("%s (-recorded +spec):\n%s", s.Name, diff)
		}
	}
	if t.Logf("%d outlines", compared); compared < 259 {
		t.Errorf("only %d recordings were found", compared)
	}
}
