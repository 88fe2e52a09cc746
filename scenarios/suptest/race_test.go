package suptest_test

import (
	"strings"
	"testing"

	"github.com/supsim/supsim/sim/simgo"
)

// It builds everything twice with the race detector, so it runs where that has been done once already.
func TestDataRaces(t *testing.T) {
	if !simgo.Racing {
		long(t)
	}
	m := newModuleOf(t, "testdata/services", "-race")
	racy := map[string]string{}
	for name := range strings.FieldsSeq("sleep fmt pool otherLock readLock bufferBackwards timer mapRange global halfAtomic " +
		"standardLibrary closeAndSend handler watched workerAndAction") {
		racy[name] = `data-race.*has made this.*races_test.go:\d+.*nothing orders that after this.*races_test.go:\d+`
	}
	m.sections(t, "TestRacy", "", racy)
	m.run(t, "TestOrdered", "-rapid.checks=200", passes)
	m.run(t, "TestOrderedLibrary", "-rapid.checks=100", passes)
	m.run(t, "TestRacy/watched", "", "Saved as", "go test -race -run")
	m.run(t, "TestRacy/watched", "-rapid.checks=1", "data-race.*replayed exactly")
}
