package faults_test

import (
	"slices"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// extent is the most that some plans reach in each dimension.
type extent struct {
	children, levels, intensity, steps int
	period, shutdown, wait             time.Duration
}

func (e *extent) addNode(n *faults.Node, level int) {
	e.children, e.levels = max(e.children, len(n.Children)), max(e.levels, level)
	e.period, e.shutdown = max(e.period, n.Period), max(e.shutdown, time.Duration(n.Shutdown))
	if n.Intensity < 10_000 { // more stands for no limit
		e.intensity = max(e.intensity, n.Intensity)
	}
	for _, child := range n.Children {
		e.addNode(child, level+1)
	}
}

func extentOf(d model.Dialect) (e extent, medianSteps int) {
	g, r := faults.NewGenerator(d), source(1)
	var steps []int
	for range 30_000 {
		p := g.Plan(r)
		e.addNode(p.Tree, 1)
		for _, step := range p.Steps {
			e.wait = max(e.wait, step.For)
		}
		steps = append(steps, len(p.Steps))
	}
	slices.Sort(steps)
	e.steps = steps[len(steps)-1]
	return e, steps[len(steps)/2]
}

func TestMostPlansAreSmallAndSomeAreLargeOrOld(t *testing.T) {
	const day = 24 * time.Hour
	e, median := extentOf(everything)
	if median > 12 || e.children < 500 || e.levels < 24 || e.intensity < 500 || e.steps < 1000 ||
		e.period < 30*day || e.shutdown < 30*day || e.wait < 3*365*day {
		t.Errorf("the median plan has %d steps, and plans reach %+v", median, e)
	}
}

func TestOnARealClockOnlyWhatCostsNoTimeIsStretched(t *testing.T) {
	e, _ := extentOf(model.Dialect{Features: model.AllFeatures, Slack: 100 * time.Millisecond, Grain: time.Second})
	if e.children < 300 || e.levels < 12 || e.intensity < 300 || e.wait > 10*time.Second {
		t.Errorf("plans reach %+v", e)
	}
}
