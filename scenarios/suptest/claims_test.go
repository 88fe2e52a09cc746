package suptest_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
)

// modest is sup, claiming less than it does. It is no SignalReader either.
type modest struct {
	inproc.Library
	features model.Features
}

func (m modest) Info() impl.Info {
	return impl.Info{Name: "sup", Dialect: model.Dialect{Features: m.features}}
}

func TestALibraryMayClaimLessThanItDoes(t *testing.T) { claimLess(t, 3) }

func TestLongALibraryMayClaimLessThanItDoes(t *testing.T) {
	long(t)
	claimLess(t, 30)
}

func claimLess(t *testing.T, randomClaims int) {
	r := rand.New(rand.NewPCG(1, 1))
	claims := []model.Features{0, model.HasShutdownTimeout, model.HasOneForAll | model.HasIntensity, model.AllFeatures}
	for range randomClaims {
		claims = append(claims, model.AllFeatures&model.Features(r.Uint64()))
	}
	for i, features := range claims {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			h := &harness.Harness{Impl: inproc.InSynctest(t, modest{suplib.New(), features})}
			suite, _ := h.Suite()
			result, err := h.Search(t.Context(), harness.Search{Seed: uint64(i), Runs: 150, Suite: suite, FailFast: true})
			if err != nil {
				t.Fatal(err)
			}
			for _, f := range result.Failures {
				t.Errorf("with %v:\n%s", features.Words(), f.Report())
			}
		})
	}
}
