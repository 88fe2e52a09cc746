package faults_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/simulated"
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

func TestNoRunOutlastsWhatATraceFileHolds(t *testing.T) {
	const year = 365 * 24 * time.Hour
	sup, _ := simulated.New("sup")
	player := sup.NewPlayer()
	defer player.Close()
	// Were they not ended early, these would last 99 years as 177 children hang, and 252 as one hangs again and again.
	for _, seed := range []uint64{3934945, 37699065} {
		plan := faults.NewGenerator(everything).Plan(rand.New(rand.NewPCG(seed*0x9e3779b97f4a7c15, seed)))
		trace, err := player.Play(t.Context(), plan, nil)
		if err != nil {
			t.Fatal(err)
		}
		if age := trace.Events[len(trace.Events)-1].At; age < 10*year || age > 70*year {
			t.Errorf("seed %d lasts %d years", seed, age/year)
		}
	}
}
