package report

import (
	"slices"
	"strings"
	"testing"
)

func TestLanesOfSiblingsWithALongPrefixDiffer(t *testing.T) {
	for ids, want := range map[string]string{
		"db db2 web":                     "db db2 web",
		"MyApp.Workers.Consumer":         "MyApp.Workers.Consumer",
		"MyAppWeb.Endpoint MyAppWeb.Log": "…Endpoint MyAppWeb.Log",
		"MyApp.Registry.Partition0 MyApp.Registry.Partition1":                                   "…ion0 …ion1",
		"long_prefix_alpha_long_middle_1 long_prefix_alpha_long_middle_2 long_prefix_beta_side": "…a…1 …a…2 …beta_side",
	} {
		if got := labels(strings.Fields(ids)); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: got %q, want %s", ids, got, want)
		}
	}
}
