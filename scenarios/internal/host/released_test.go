package host_test

import (
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

// A saved schedule counts every operation of the scheduler and of package inproc, so a change to either can break it.
func TestFailuresThatAReleaseSavedReplayExactly(t *testing.T) {
	files, err := fs.Glob(os.DirFS("testdata/released"), "*/*.yaml")
	if err != nil || len(files) == 0 {
		t.Fatalf("found %v: %v", files, err)
	}
	for _, file := range files {
		t.Setenv("LIBRARY", strings.TrimSuffix(file, ".yaml"))
		saved, err := scenarios.Load("testdata/released/" + file)
		check(t, err)
		run, exact, err := (&harness.Harness{Impl: open(t, libraries, true)}).Replay(t.Context(), saved[0])
		if check(t, err); !exact || run.Verdict.Rule != saved[0].Failure.Rule {
			t.Errorf("%s: exact: %t\n%s", file, exact, run.Report())
		}
	}
}
