package suptest_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

func TestPropertiesHoldUpToTheirEdge(t *testing.T) {
	// Three starts, a second apart: the last is at 3s.
	steady := sup.Spec{Intensity: sup.Restarts(3), Period: time.Minute, Children: []sup.Child{
		{ID: "db", Start: sup.Backoff{Start: db, Min: time.Second, Factor: 1}}, {ID: "web", Start: web},
	}}
	nested := children(sup.Child{ID: "s", Start: steady}, sup.Child{ID: "jobs", Start: pool(db)})
	bothRun := suptest.AtQuiet("both run", func(s suptest.State) bool { return !s.Running("root") || s.Active("root") == 2 })
	noKill := suptest.OnTrace("no kill", func(trace *model.Trace) (int, error) {
		for i, e := range trace.Events {
			if e.Kind == model.Exited && e.Reason == model.ReasonKilled {
				return i, errors.New("a kill")
			}
		}
		return 0, nil
	})
	temporary := children(sup.Child{ID: "db", Start: db, Restart: sup.Temporary}, sup.Child{ID: "web", Start: web})

	for name, c := range map[string]struct {
		spec     sup.Spec
		property suptest.Property
		holds    bool
	}{
		"short outage":      {steady, suptest.Survives("root", suptest.Outage("root/db", 3*time.Second)), true},
		"long outage":       {steady, suptest.Survives("root", suptest.Outage("root/db", 3001*time.Millisecond)), false},
		"outage and crash":  {steady, suptest.Survives("root", suptest.Outage("root/db", 3*time.Second), suptest.Crashes("root/web", 1)), false},
		"few crashes":       {steady, suptest.Survives("root", suptest.Crashes("root/web", 3)), true},
		"many crashes":      {steady, suptest.Survives("root", suptest.Crashes("root/web", 4)), false},
		"a sibling":         {steady, suptest.Survives("root/web", suptest.Crashes("root/db", 3)), true},
		"a later sibling":   {tuned, suptest.Survives("root/web", suptest.Crashes("root/db", 1)), false},
		"one escalation":    {nested, suptest.Survives("root", suptest.Crashes("root/s/web", 7)), true},
		"two escalations":   {nested, suptest.Survives("root", suptest.Crashes("root/s/web", 8)), false},
		"killed supervisor": {nested, suptest.Survives("root", suptest.Crashes("root/s", 2)), false},
		"a job":             {nested, suptest.Survives("root/jobs", suptest.Crashes("root/jobs/x", 1)), true},
		"a job twice":       {nested, suptest.Survives("root/jobs", suptest.Crashes("root/jobs/x", 2)), false},
		"a pool":            {nested, suptest.Survives("root/jobs", suptest.Crashes("root/jobs/*", 1).Size(2)), false},
		"slow starts":       {naive, suptest.Survives("root", suptest.Outage("root/db", 30*time.Second).StartTakes(4*time.Second)), true},
		"rest for one":      {tuned, suptest.RunsOnlyWhile("root/web", "root/db"), true},
		"one for one":       {naive, suptest.RunsOnlyWhile("root/web", "root/db"), false},
		"a slow stop":       {naive, suptest.StopsWithin(9 * time.Second), false},
		"permanent":         {steady, bothRun, true},
		"temporary":         {temporary, bothRun, false},
		"temporary spared":  {temporary, bothRun.Under(suptest.Crashes("root/web", 5)), true},
		"any fault":         {steady, noKill, false},
		"crashes alone":     {steady, noKill.Under(suptest.Crashes("root/web", 9)), true},
	} {
		failure, err := suptest.SearchTree(t.Context(), c.spec, 1, 200, c.property)
		switch {
		case err != nil:
			t.Errorf("%s: %v", name, err)
		case failure == nil && !c.holds:
			t.Errorf("%s: no failure was found", name)
		case failure != nil && (c.holds || !strings.Contains(failure.Summary, "property")):
			t.Errorf("%s: %s", name, failure.Report())
		}
	}
}

func TestAPropertyThatCannotFailIsRefused(t *testing.T) {
	crash := suptest.Crashes("root/db", 1)
	for want, properties := range map[string][]suptest.Property{
		"nothing to check":               nil,
		"lacks its name":                 {suptest.AtQuiet("nil", nil)},
		`paths begin with "root"`:        {suptest.Survives("app", crash)},
		"root has the children db, web":  {suptest.Survives("root", suptest.Crashes("root/bd", 1))},
		"crashes a count from 1":         {suptest.Survives("root", suptest.Crashes("root/db", 0))},
		"give an outage a positive time": {suptest.Survives("root", suptest.Outage("root/db", 0))},
	} {
		if _, err := suptest.SearchTree(t.Context(), tuned, 1, 10, properties...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}

	typo := suptest.AtQuiet("typo", func(s suptest.State) bool { return !s.Running("root/wbe") })
	failure, err := suptest.SearchTree(t.Context(), tuned, 1, 10, typo)
	if err != nil || failure == nil || !strings.Contains(failure.Report(), `"root/wbe" names no process`) {
		t.Errorf("got %v and %v, want a failure that names the path", failure, err)
	}
}

func TestShrinkingStaysWithinTheClaimedOutage(t *testing.T) {
	// The last start is at 2.4s, so 3s would be the roundest outage that is too long.
	spec := sup.Spec{Intensity: sup.Restarts(2), Children: []sup.Child{
		{ID: "db", Start: sup.Backoff{Start: db, Min: 1200 * time.Millisecond, Factor: 1}},
	}}
	const claimed = 2450 * time.Millisecond
	failure, err := suptest.SearchTree(t.Context(), spec, 1, 10, suptest.Survives("root", suptest.Outage("root/db", claimed)))
	if err != nil || failure == nil {
		t.Fatalf("got %v and %v, want a failure", failure, err)
	}
	if got := failure.Scenario.Steps[0].For; got > claimed {
		t.Errorf("the outage lasts %v:\n%s", got, failure.Report())
	}
}

func TestAFailureThatTheFirstReleaseSavedStillNamesItsProperty(t *testing.T) {
	saved, err := os.ReadFile("../../testdata/released/tree-failure.yaml")
	t.Chdir(t.TempDir())
	dir := filepath.Join("testdata", "supsim", t.Name())
	if err := errors.Join(err, os.MkdirAll(dir, 0o700), os.WriteFile(filepath.Join(dir, "saved.yaml"), saved, 0o600)); err != nil {
		t.Fatal(err)
	}
	patient := tuned
	patient.Intensity = sup.Restarts(20)
	suptest.CheckTree(t, patient, suptest.Survives("root", suptest.Outage("root/db", 90*time.Second), suptest.Crashes("root/web", 1)))
}
