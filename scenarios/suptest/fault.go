package suptest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// Fault is trouble of a bounded size, which a [Property] is claimed under.
// Below a pool, its path may have any id: that instance is started first.
type Fault struct {
	name    string
	path    string
	crashes int
	outage  time.Duration
	invalid bool
}

// Outage crashes the process at path, and has every start there fail, for up to d.
func Outage(path string, d time.Duration) Fault {
	return Fault{name: fmt.Sprintf("an outage of %s for %v", path, d), path: path, crashes: 1, outage: d, invalid: d <= 0}
}

// Crashes crashes the process at path up to so many times, at any moments. A supervisor is killed.
func Crashes(path string, times int) Fault {
	return Fault{name: fmt.Sprintf("%s crashing x%d", path, times), path: path, crashes: times}
}

func (f Fault) validate(tree *faults.Node) error {
	if f.crashes < 1 || f.crashes > maxCrashes || f.invalid {
		return fmt.Errorf("%q is no fault: use Outage with a positive time, or Crashes with 1 to %d times", f.name, maxCrashes)
	}
	_, err := find(tree, f.path)
	return err
}

const maxCrashes = 10_000

// drawPlan draws a plan that has the faults and nothing else. Choice 0 is a fault at its full size.
func drawPlan(src faults.Source, tree *faults.Node, list []Fault, named []string) faults.Plan {
	plan := faults.Plan{Tree: tree}
	var blows []Fault
	for _, f := range list {
		named = append(slices.Clip(named), f.path)
		blows = append(blows, slices.Repeat([]Fault{f}, f.crashes)...)
	}
	plan.Steps = startInstances(tree, named)
	spans := timeScales(tree, list)
	gaps := src.IntN(3) // never, seldom or mostly

	for len(blows) > 0 {
		i := src.IntN(len(blows))
		f := blows[i]
		blows = slices.Delete(blows, i, i+1)
		if f.outage > 0 {
			plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoOutage, Path: f.path, For: upTo(src, f.outage), Race: true})
		}
		blow := faults.Step{Do: faults.DoExit, Path: f.path, Reason: "crash"}
		if line, _ := find(tree, f.path); line[len(line)-1].Type == model.Supervisor {
			blow = faults.Step{Do: faults.DoKill, Path: f.path}
		}
		blow.Race = len(blows) > 0 && src.IntN(3) == 2
		plan.Steps = append(plan.Steps, blow)
		if len(blows) > 0 && src.IntN(4) >= 4-gaps*3/2 {
			wait := upTo(src, spans[src.IntN(len(spans))])
			plan.Steps = append(plan.Steps, faults.Step{Do: faults.DoWait, For: wait, Race: blow.Race})
		}
	}
	return plan
}

// upTo is d half of the time, and otherwise some hundredths of it.
func upTo(src faults.Source, d time.Duration) time.Duration {
	if src.IntN(2) == 0 || d < 100 {
		return d
	}
	return d / 100 * time.Duration(1+src.IntN(99))
}

// timeScales lists the durations that make a difference to the tree.
func timeScales(tree *faults.Node, list []Fault) []time.Duration {
	spans := []time.Duration{time.Millisecond}
	for _, f := range list {
		line, _ := find(tree, f.path)
		for _, node := range line {
			spans = append(spans, node.Period)
			if node.Backoff != nil {
				spans = append(spans, node.Backoff.Min, node.Backoff.Max)
			}
		}
		spans = append(spans, f.outage)
	}
	return slices.DeleteFunc(spans, func(d time.Duration) bool { return d == 0 })
}

// startInstances returns the steps that start each pool's child on the paths.
func startInstances(tree *faults.Node, paths []string) (steps []faults.Step) {
	for _, path := range paths {
		line, _ := find(tree, path)
		ids := strings.Split(path, "/")
		for i, node := range line[:len(line)-1] {
			step := faults.Step{Do: faults.DoStartChild, Path: strings.Join(ids[:i+1], "/"), ID: ids[i+1]}
			if isPool(node) && !slices.Contains(steps, step) {
				steps = append(steps, step)
			}
		}
	}
	return steps
}
