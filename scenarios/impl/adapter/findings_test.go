package adapter

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
)

func conformancePage(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile("../../../docs/conformance.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

// checkFindings plays the scenarios that the page lists for one release of a system.
func checkFindings(t *testing.T, i impl.Implementation, system, release string, rules []string) {
	if !strings.HasPrefix(i.Info().Version, system+" "+release+".") {
		t.Skipf("the page tells of %s %s, and this is %s", system, release, i.Info().Version)
	}
	for _, rule := range rules {
		section := regexp.MustCompile("(?s)### " + system + ": `" + rule + "`.*?```yaml\n(.*?)```").FindStringSubmatch(conformancePage(t))
		if section == nil {
			t.Fatalf("the page has no scenario for %s", rule)
		}
		trace := play(t, i, section[1])
		tries := uint64(1) // a stall can make a race miss
		if i.Info().Scheduled {
			tries = 2000
		}
		for seed := uint64(0); seed < tries && model.Check(trace).Rule != rule; seed++ {
			var err error
			if trace, err = i.NewPlayer().Play(t.Context(), parse(t, section[1]).Plan, sim.NewMixed(seed)); err != nil {
				t.Fatal(err)
			}
		}
		if v := model.Check(trace); v.Outcome != model.Violates || v.Rule != rule {
			t.Errorf("want a violation of %s, got %+v\n%s", rule, v, listing(trace))
		}
	}
}
