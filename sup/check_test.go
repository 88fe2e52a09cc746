package sup_test

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/sup"
)

func TestInvalidSpecsAreRefusedWithTheirFault(t *testing.T) {
	a := sup.Child{ID: "a", Start: sup.Func(idle)}
	of := func(overrides sup.Child) sup.Spec { return sup.Spec{Children: []sup.Child{a.With(overrides)}} }
	many := make([]sup.Child, 20)
	for i := range many {
		many[i] = a.With(sup.Child{ID: string(rune('a' + i%19))})
	}
	for _, c := range []struct {
		says string
		spec sup.Spec
	}{
		{"no strategy", sup.Spec{Strategy: 9}},
		{"no mode", sup.Spec{AutoShutdown: 9}},
		{"Intensity is -1", sup.Spec{Intensity: sup.Restarts(-1)}},
		{"Period is -1s", sup.Spec{Period: -time.Second}},
		{"MaxChildren is -1", sup.Spec{MaxChildren: -1}},
		{"MaxChildren is for pools", sup.Spec{MaxChildren: 1}},
		{"a pool has 0", sup.Spec{Strategy: sup.SimpleOneForOne}},
		{`have the ID "a"`, sup.Spec{Children: []sup.Child{a, a}}},
		{`have the ID "a"`, sup.Spec{Children: many}},
		{"no ID", sup.Spec{Children: []sup.Child{{Start: a.Start}}}},
		{"no Start", sup.Spec{Children: []sup.Child{{ID: "a"}}}},
		{"no Start", of(sup.Child{Start: sup.Func(nil)})},
		{"no Start", of(sup.Child{Start: (*sup.Spec)(nil)})},
		{"no Start", of(sup.Child{Start: sup.Backoff{}})},
		{"no Start", sup.Spec{Children: []sup.Child{{ID: "a", Start: sup.FuncOf[int](nil)}}}},
		{"no Start", sup.Spec{Children: []sup.Child{{ID: "a", Start: sup.From[int, sup.Func](nil)}}}},
		{"only a pool", of(sup.Child{Start: sup.From(func(int) sup.Func { return idle })})},
		{"no restart type", of(sup.Child{Restart: 9})},
		{"no type", of(sup.Child{Type: 9})},
		{"StartTimeout is -1ns", of(sup.Child{StartTimeout: -1})},
		{"Jitter -1", of(sup.Child{Start: sup.Backoff{Start: a.Start, Jitter: -1}})},
		{"negative", of(sup.Child{Shutdown: sup.Within(-1)})},
		{"set AutoShutdown", of(sup.Child{Significant: true, Restart: sup.Transient})},
		{"but Permanent", sup.Spec{AutoShutdown: sup.AnySignificant, Children: []sup.Child{a.With(sup.Child{Significant: true})}}},
		{"but Permanent", sup.Spec{AutoShutdown: sup.AnySignificant, Children: []sup.Child{a.With(sup.Child{Significant: true, Restart: sup.Permanent})}}},
		{"from 2s to 1s", of(sup.Child{Start: sup.Backoff{Start: a.Start, Min: 2 * time.Second, Max: time.Second}})},
		{"Factor NaN", of(sup.Child{Start: sup.Backoff{Start: a.Start, Factor: math.NaN()}})},
		{"Jitter 2", of(sup.Child{Start: sup.Backoff{Start: a.Start, Jitter: 2}})},
		{"Period is -1ns", of(sup.Child{Start: sup.Spec{Period: -1}})},
	} {
		for _, err := range []error{c.spec.Check(), sup.Run(t.Context(), c.spec)} {
			wantError(t, err, sup.ErrInvalidSpec)
			if err != nil && !strings.Contains(err.Error(), c.says) {
				t.Errorf("got %q, want it to say %q", err, c.says)
			}
		}
	}
	must(t, sup.CheckChildren(a, a.With(sup.Child{ID: "b", Significant: true, Restart: sup.Temporary})))
	wantError(t, sup.CheckChildren(a, a), sup.ErrInvalidSpec)
}

func TestElixirAllowsThreeRestarts(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(sup.Elixir(sup.OneForOne, r.worker("a")))
		for range 4 {
			r.exit("a", errBoom)
		}
		r.saw("+a +a +a")
	})
}

// "CheckChildren is like Spec.Check for a list of children, whatever the flags of their supervisor."
func TestCheckChildrenTakesATemplate(t *testing.T) {
	c := sup.Child{ID: "job", Start: sup.FuncOf(func(context.Context, int) error { return nil })}
	if err := (sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{c}}).Check(); err != nil {
		t.Fatal(err)
	}
	if err := sup.CheckChildren(c); err != nil {
		t.Error(err)
	}
}
