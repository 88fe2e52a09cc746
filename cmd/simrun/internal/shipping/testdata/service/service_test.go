// Package service stands for a user's own module, which the install test builds outside the checkout.
package service

import (
	"context"
	"errors"
	"testing"

	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

func tree(db sup.Func) sup.Spec {
	return sup.Spec{Intensity: sup.Restarts(3), Children: []sup.Child{{ID: "db", Start: db}}}
}

func TestACrashedChildComesBack(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	starts := 0
	err := sup.Run(ctx, tree(func(ctx context.Context) error {
		if starts++; starts == 1 {
			return errors.New("lost the connection")
		}
		stop()
		<-ctx.Done()
		return nil
	}))
	if err != nil || starts != 2 {
		t.Errorf("%d starts, and the error %v", starts, err)
	}
}

func TestTheTreeSurvivesThreeCrashes(t *testing.T) {
	spec := tree(func(context.Context) error { return nil })
	suptest.CheckTree(t, spec, suptest.Survives("root", suptest.Crashes("root/db", 3)))
}
