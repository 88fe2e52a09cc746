package report

import (
	"cmp"
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// WarnOfRealTime says so before scenarios take long on a real clock.
func (c *Console) WarnOfRealTime(list ...scenarios.Scenario) {
	const long = 15 * time.Second
	for _, scenario := range list {
		if d := scriptedTime(scenario.Plan); d >= long {
			c.Warn(fmt.Sprintf("%s runs on the real clock, so %s will take about %s; with --impl sup it takes no time",
				c.Impl, cmp.Or(scenario.Name, "this"), spelling.Roughly(d)))
		}
	}
}

// scriptedTime adds up a plan's waits, and what the first start and the stop of its tree are scripted to take.
func scriptedTime(plan faults.Plan) (total time.Duration) {
	for _, step := range plan.Steps {
		if step.Do == faults.DoWait {
			total += step.For
		}
	}
	plan.Tree.Walk(func(n *faults.Node) {
		start, stop := n.StartAt(len(n.OnStart)), n.StopAt(len(n.OnShutdown))
		takes := stop.After
		if n.Shutdown != model.Infinity && (stop.Hang || takes > time.Duration(n.Shutdown)) {
			takes = max(time.Duration(n.Shutdown), 0)
		}
		const enough = 100 * 365 * 24 * time.Hour
		total = min(total+max(n.StartAt(0).After, start.After)+takes, enough)
	})
	return total
}
