package simulated_test

import (
	"runtime"
	"strconv"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

func TestTheRetriesOfAWideGroupTakeLittleMemoryToCheck(t *testing.T) {
	root := faults.Supervisor("root")
	root.Strategy, root.Intensity = model.OneForAll, 1000
	for i := range 500 {
		root.Children = append(root.Children, faults.Worker("w"+strconv.Itoa(i)))
	}
	root.Children[0].OnStart = []faults.Start{{}, {Result: faults.StartError}}
	sup, _ := simulated.New("sup")
	player := sup.NewPlayer()
	defer player.Close()
	trace, err := player.Play(t.Context(), faults.Plan{Tree: root, Steps: []faults.Step{{Do: faults.DoKill, Path: "root/w0"}}}, sim.NewMixed(1))
	if err != nil {
		t.Fatal(err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	verdict := model.Check(trace)
	runtime.ReadMemStats(&after)
	if each := (after.TotalAlloc - before.TotalAlloc) / uint64(len(trace.Events)); verdict.Outcome != model.Conforms || each > 4000 {
		t.Errorf("it %v, and took %d bytes an event", verdict.Outcome, each)
	}
}
