package suptest_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

func TestFactsChangeTheAnswerAndTheAdviceIsInGo(t *testing.T) {
	idle := sup.Func(func(context.Context) error { return nil })
	spec := sup.Spec{Children: []sup.Child{
		{ID: "pool", Start: sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{Start: idle}}}},
		{ID: "client", Start: idle},
		{ID: "sender", Start: idle, Restart: sup.Temporary},
	}}
	sender := suptest.Recovers("root/sender", time.Second, suptest.Crashes("root/client", 1))
	for _, c := range []struct {
		list []suptest.Property
		want string // in the report, or in the error
	}{
		{[]suptest.Property{sender}, ""},
		{[]suptest.Property{sender, suptest.Needs("root/sender", "root/client")}, "For root/sender, set `Restart: sup.Permanent`."},
		{[]suptest.Property{suptest.Drains("root/sender")}, ""},
		{[]suptest.Property{suptest.StopTakes("root/sender", 7*time.Second), suptest.Drains("root/sender")}, "`Shutdown: sup.Within(8 * time.Second)`"},
		{[]suptest.Property{suptest.StopsBefore("root/client", "root/sender")}, "put sender before client"},
		{[]suptest.Property{suptest.Survives("root", suptest.Crashes("root/client", 3))}, "`Intensity: sup.Restarts(3)`"},
		{[]suptest.Property{suptest.Survives("root", suptest.Outage("root/client", time.Minute).AtBoot())}, "`Start: sup.Backoff{Start: ..., Max: 30 * time.Second, Forever: true"},
		{
			[]suptest.Property{suptest.Fills("root/client", "root/pool", 2), suptest.Recovers("root/pool/2", time.Second, suptest.Crashes("root/pool", 1))},
			"`Strategy: sup.RestForOne`",
		},
		{[]suptest.Property{sender, suptest.Needs("root/sendr", "root/client")}, `did you mean "sender"?`},
		{[]suptest.Property{sender, suptest.Needs("root/sender", "root/clint")}, `did you mean "root/client"?`},
		{[]suptest.Property{sender, suptest.Fills("root/client", "root/sender", 1)}, "has no children"},
		{[]suptest.Property{suptest.StopTakes("root/sender", time.Second)}, "nothing to check"},
	} {
		run, err := suptest.SearchTree(t.Context(), spec, 1, 50, c.list...)
		got := ""
		if err != nil {
			got = err.Error()
		} else if run != nil {
			got = run.Report()
		}
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("want %q, got:\n%s", c.want, got)
		}
	}
}
