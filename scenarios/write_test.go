package scenarios_test

import (
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/supsim/supsim/scenarios"
)

type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

var ignorePlace = cmpopts.IgnoreFields(scenarios.Scenario{}, "File", "Line")

func parseOne(t fataler, text string) scenarios.Scenario {
	t.Helper()
	found, err := scenarios.Parse("in.yaml", []byte(text))
	if err != nil || len(found) != 1 {
		t.Fatalf("got %d scenarios and error %v from:\n%s", len(found), err, text)
	}
	return found[0]
}

func roundTrip(t fataler, want scenarios.Scenario) {
	t.Helper()
	text := string(scenarios.Marshal(want))
	if diff := cmp.Diff(want, parseOne(t, text), ignorePlace, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("(-saved +read):\n%s\n%s", diff, text)
	}
}
