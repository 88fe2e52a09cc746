package sup_test

import (
	"context"
	"runtime/pprof"
	"strings"
	"testing"

	"github.com/supsim/supsim/sup"
)

func TestPprofLabelsAreInProfilesAndContexts(t *testing.T) {
	bubble(t, func(r *rig) {
		inner := sup.Spec{Children: []sup.Child{{ID: "db", Start: sup.Func(func(ctx context.Context) error {
			label, _ := pprof.Label(ctx, "child")
			r.note(label)
			return idle(ctx)
		})}}}
		must(r, r.tryStart(lenient(sup.OneForOne, sup.Child{ID: "store", Start: inner}), sup.WithPprofLabels()))
		r.saw("db")
		var profile strings.Builder
		must(r, pprof.Lookup("goroutine").WriteTo(&profile, 1))
		want(r, "the root is labelled", strings.Contains(profile.String(), `{"child":"root", "supervisor":""}`), true)
		want(r, "labelled", strings.Contains(profile.String(), `{"child":"db", "supervisor":"root/store"}`), true)
	})
}

func TestASetupHasItsLabelsAndTheTreesValues(t *testing.T) {
	type key struct{}
	bubble(t, func(r *rig) {
		r.ctx = context.WithValue(r.ctx, key{}, "value")
		must(r, r.tryStart(lenient(sup.OneForOne, sup.Child{ID: "db", Start: sup.Setup(func(ctx context.Context) (sup.Func, error) {
			label, _ := pprof.Label(ctx, "child")
			want(r, "label", label, "db")
			want(r, "value", ctx.Value(key{}), "value")
			return idle, nil
		})}), sup.WithPprofLabels()))
	})
}
