package alike_test

import (
	"strings"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/alike"
)

func TestSpellStandsForExactlyThePaths(t *testing.T) {
	for paths, want := range map[string]string{
		"r/a":                         "r/a",
		"r/a r/b":                     "r/(a | b)",
		"r/a-9 r/a-10 r/a-11 r/a-13":  "r/(a-(9..11) | a-13)",
		"r/{p,0}/c r/{p,1}/c":         "r/{p,(0..1)}/c",
		"r/v2-1 r/v2-2":               "r/v2-(1..2)",
		"r/a01 r/a02":                 "r/(a01 | a02)",
		"r/a2 r/a1":                   "r/(a2 | a1)",
		"r/1-2 r/2-3":                 "r/(1-2 | 2-3)",
		"r/a/x r/a/y r/b/x":           "r/(a/(x | y) | b/x)",
		"r/s1/w1 r/s2/w2":             "r/s(i=1..2)/w(i)",
		"r/9999999999 r/10000000000":  "r/(9999999999 | 10000000000)",
		"r/s1/a r/s1/b r/s2/a r/s2/b": "r/s(1..2)/(a | b)",
	} {
		if got := alike.Spell(strings.Fields(paths)); got != want {
			t.Errorf("%s: got %s, want %s", paths, got, want)
		}
	}
}

func TestSiblingsAreAlikeOnlyIfTiedAlike(t *testing.T) {
	pair := func(id, needs string) *faults.Node {
		user := faults.Worker("user")
		user.Needs = []string{needs}
		return faults.Supervisor(id, faults.Worker("conn"), user)
	}
	x := alike.New(faults.Supervisor("r", faults.Worker("db"), pair("a", "r/a/conn"), pair("b", "r/b/conn"), pair("c", "r/db"), pair("d", "r/db"),
		pair("needed", "r/db"), pair("e", "r/needed/conn")))
	for ids, want := range map[[2]string]bool{{"a", "b"}: true, {"c", "d"}: true, {"a", "c"}: false, {"c", "needed"}: false, {"c", "e"}: false} {
		if got := x.Shape("r/"+ids[0]) == x.Shape("r/"+ids[1]); got != want {
			t.Errorf("%v are alike: %t", ids, got)
		}
	}
}

func TestSiblingsAreAlikeButForIDsAndNames(t *testing.T) {
	branch := func(id, name string) *faults.Node {
		w := faults.Worker(id + "-worker")
		w.Name = name
		return faults.Supervisor(id, w)
	}
	slow := branch("slow", "s")
	slow.Children[0].OnStart = []faults.Start{{After: 1}}
	x := alike.New(faults.Supervisor("r", branch("a", "a"), branch("b", "b"), branch("unnamed", ""), slow, branch("clash", "c"), branch("again", "c")))
	for id, want := range map[string]bool{"b": true, "unnamed": false, "slow": false, "clash": false} {
		if got := x.Shape("r/a") == x.Shape("r/"+id); got != want {
			t.Errorf("a and %s are alike: %t", id, got)
		}
		if got := x.Family("r/a/a-worker") == x.Family("r/"+id+"/"+id+"-worker"); got != want {
			t.Errorf("the children of a and %s are one family: %t", id, got)
		}
	}
}
