package scenarios_test

import (
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// The files in testdata/v1 are as version 1 wrote them. Never edit them: every later version must open them whole.
func TestFilesOfVersion1OpenWhole(t *testing.T) {
	keepsAll := func(path string, written []byte) {
		t.Helper()
		saved, err := os.ReadFile(path)
		if diff := cmp.Diff(string(saved), string(written)); err != nil || diff != "" {
			t.Errorf("%s: %v (-saved +written again):\n%s", path, err, diff)
		}
	}
	for _, path := range []string{"testdata/v1/scenario.yaml", "testdata/v1/failure.yaml"} {
		loaded, err := scenarios.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		keepsAll(path, scenarios.Marshal(loaded[0]))
	}
	trace, err := scenarios.LoadTrace("testdata/v1/trace.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	keepsAll("testdata/v1/trace.jsonl", scenarios.MarshalTrace(trace))
	if v := model.Check(trace); v.Outcome != model.Conforms {
		t.Errorf("the trace no longer conforms: %+v", v)
	}
}
