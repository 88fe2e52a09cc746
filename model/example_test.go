package model_test

import (
	"fmt"

	"github.com/supsim/supsim/model"
)

// A permanent child crashes, and the tree is found quiet without it.
func ExampleCheck() {
	root := &model.Spec{ID: "root", Type: model.Supervisor}
	db := &model.Spec{ID: "db", Shutdown: model.DefaultShutdown}
	config := &model.Config{
		Flags:    model.Flags{Intensity: model.DefaultIntensity, Period: model.DefaultPeriod},
		Children: []*model.Spec{db},
	}
	verdict := model.Check(&model.Trace{
		Dialect: model.Dialect{Features: model.AllFeatures},
		Events: []model.Event{
			{Kind: model.Starting, Proc: 1, ID: "root", Spec: root},
			{Kind: model.Inited, Proc: 1, Config: config},
			{Kind: model.Starting, Proc: 2, By: 1, ID: "db", Spec: db},
			{Kind: model.Started, Proc: 2},
			{Kind: model.Started, Proc: 1},
			{Kind: model.Faulted, Proc: 2, Reason: "boom"},
			{Kind: model.Exited, Proc: 2, Reason: "boom"},
			{Kind: model.Quiet},
			{Kind: model.Ended},
		},
	})
	fmt.Println(verdict.Outcome, verdict.Rule, "at event", verdict.Event, verdict.Allowed)
	// Output: violates restart-permanent at event 7 [root/db begins to start]
}
