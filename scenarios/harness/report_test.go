package harness_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/scenarios/harness"
)

func TestMismatchIsPlainLinesAroundTheDifference(t *testing.T) {
	run := play(t, &harness.Harness{Impl: simulate(t, "sup")}, parse(t, `
tree: {id: root, children: [{id: a}, {id: b}, {id: c}]}
expect: [start root/a ok, start root/b ok, start root/c ok, start root ok,
  exit root/c shutdown, exit root/b shutdown, exit root/a killed, exit root shutdown]`), 1)
	const want = `  ...
  start root ok
  exit root/c shutdown
  exit root/b shutdown
- exit root/a killed
+ exit root/a shutdown
  exit root shutdown`
	if diff := cmp.Diff(want, run.Mismatch()); diff != "" {
		t.Error(diff)
	}
}
