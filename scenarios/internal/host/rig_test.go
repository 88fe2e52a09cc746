package host_test

import (
	"os"
	"testing"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/adapter"
)

const libraries = "testdata/libraries"

func open(t testing.TB, dir string, simulate bool) impl.Implementation {
	t.Helper()
	return openWith(t, adapter.GoLibrary{Dir: dir, Simulate: simulate})
}

func openWith(t testing.TB, config adapter.GoLibrary) impl.Implementation {
	t.Helper()
	i, err := config.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { i.Close() })
	return i
}

func long(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1 to run it")
	}
}

func search(t *testing.T, h *harness.Harness, s harness.Search) *harness.Result {
	t.Helper()
	result, err := h.Search(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func mustPass(t *testing.T, h *harness.Harness, s harness.Search) *harness.Result {
	t.Helper()
	result := search(t, h, s)
	for _, f := range result.Failures {
		t.Errorf("run %d: %s", f.Index, f.Report())
	}
	if result.FirstUnknown != nil {
		t.Error(result.FirstUnknown.Report())
	}
	return result
}
