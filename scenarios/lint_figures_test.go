package scenarios_test

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

// drawLinted draws a tree in which every supervisor has a worker, and which may be refused for a name.
func drawLinted(t *rapid.T, id string, depth int) *faults.Node {
	n := faults.Supervisor(id)
	n.Strategy = rapid.SampledFrom([]model.Strategy{model.OneForOne, model.OneForAll, model.RestForOne, model.Pool}).Draw(t, "strategy")
	n.Intensity = rapid.SampledFrom([]int{10, 0, 1, 3, 12}).Draw(t, "intensity")
	n.Period = rapid.SampledFrom([]time.Duration{5 * time.Second, time.Second, time.Minute, time.Hour}).Draw(t, "period")
	n.Name = rapid.SampledFrom([]string{"", "", "", "", "", "", "x"}).Draw(t, "name")
	for i := range rapid.IntRange(1, 3).Draw(t, "children") {
		child := faults.Worker("w" + strconv.Itoa(i))
		if (i > 0 || n.Strategy == model.Pool) && depth < 2 && rapid.IntRange(0, 2).Draw(t, "kind") < 2 {
			child = drawLinted(t, "s"+strconv.Itoa(i), depth+1)
		}
		child.Restart = rapid.SampledFrom([]model.Restart{model.Permanent, model.Permanent, model.Transient, model.Temporary}).Draw(t, "restart")
		child.Shutdown = rapid.SampledFrom([]model.Shutdown{child.Shutdown, child.Shutdown, model.Shutdown(7 * time.Second), 0, model.BrutalKill, model.Infinity}).Draw(t, "shutdown")
		if n.Children = append(n.Children, child); n.Strategy == model.Pool {
			break
		}
	}
	return n
}

func eachNode(n *faults.Node, path string, visit func(n *faults.Node, path string)) {
	visit(n, path)
	for _, child := range n.Children {
		eachNode(child, path+"/"+child.ID, visit)
	}
}

// lintRig plays trees on sup, with one instance in each pool.
type lintRig struct {
	*rapid.T
	player impl.Player
}

func (r lintRig) play(tree *faults.Node, steps ...faults.Step) *model.Trace {
	var fill []faults.Step
	eachNode(tree, tree.ID, func(n *faults.Node, path string) {
		if n.Strategy == model.Pool {
			fill = append(fill, faults.Step{Do: faults.DoStartChild, Path: path, ID: n.Children[0].ID})
		}
	})
	trace, err := r.player.Play(context.Background(), faults.Plan{Tree: tree, Steps: append(fill, steps...)}, nil)
	if err != nil {
		r.Fatal(err)
	}
	return trace
}

// stopTime is how long the root takes to stop if every worker hangs.
func (r lintRig) stopTime(tree *faults.Node) model.Shutdown {
	tree = tree.Clone()
	eachNode(tree, "", func(n *faults.Node, _ string) {
		if n.Type == model.Worker {
			n.OnShutdown = []faults.Stop{{Hang: true}}
		}
	})
	for _, e := range r.play(tree).Events {
		if e.Kind == model.Exited && e.Proc == 1 {
			return model.Shutdown(e.At)
		}
	}
	return model.Infinity
}

// restarts crashes a child of the supervisor at path so many times with a gap between, and counts its restarts.
func (r lintRig) restarts(tree, sup *faults.Node, path string, crashes int, gap time.Duration) int {
	i := slices.IndexFunc(sup.Children, func(n *faults.Node) bool { return n.Restart != model.Temporary })
	if i < 0 {
		r.Fatalf("lint counts restarts at %s, which makes none", path)
	}
	path += "/" + sup.Children[i].ID
	round := []faults.Step{{Do: faults.DoKill, Path: path}, {Do: faults.DoWait, For: gap}}
	lines := scenarios.Outline(r.play(tree, slices.Repeat(round, crashes)...))
	return strings.Count(strings.Join(lines, "\n"), "start "+path+" ok") - 1
}

func TestEveryFigureOfLintIsThatOfARun(t *testing.T) {
	sup, _ := simulated.New("sup")
	player := sup.NewPlayer()
	defer player.Close()
	rapid.Check(t, func(t *rapid.T) {
		r, tree := lintRig{t, player}, drawLinted(t, "r", 0)
		report, nodes := scenarios.Lint(tree), map[string]*faults.Node{}
		t.Logf("%s", scenarios.Marshal(scenarios.Scenario{Plan: faults.Plan{Tree: tree}}))
		neverStarts := slices.Contains(scenarios.Outline(r.play(tree)), "start r error")
		if strings.Contains(fmt.Sprint(report.Warnings), "the root can never start") != neverStarts {
			t.Fatalf("the root fails to start: %v; lint says %q", neverStarts, report.Warnings)
		}
		eachNode(tree, "r", func(n *faults.Node, path string) { n.Name, nodes[path] = "", n })
		if took := r.stopTime(tree); took != report.LongestShutdown {
			t.Fatalf("the stop took %v, but lint says %v", took, report.LongestShutdown)
		}
		for _, w := range append(report.Warnings, report.Notes...) {
			figure := func(pattern string) string { return regexp.MustCompile(pattern).FindStringSubmatch(w.Message)[1] }
			n, holds := nodes[w.Path], true
			switch w.Check {
			case "multiplied-intensity":
				said, _ := strconv.Atoi(figure(`restarted (\d+) times`))
				holds = r.restarts(tree, n, w.Path, said+5, 0) == said
			case "finite-supervisor-shutdown":
				said, _ := time.ParseDuration(figure(`they (?:may take |have )([^)]+)`))
				took := r.stopTime(n)
				holds = took == model.Shutdown(said) || took == model.Infinity && strings.Contains(w.Message, "no time limit")
			case "sustained-rate":
				rate, _ := strconv.ParseFloat(figure(`up to (\S+) times a second`), 64)
				gap := time.Duration(float64(time.Second) / rate)
				holds = r.restarts(n, n, n.ID, 40, gap*101/100) == 40 && r.restarts(n, n, n.ID, 40, gap*99/100) < 40
			case "no-burst", "long-period":
				said, _ := strconv.Atoi(figure(`(\d+) restarts?`))
				period, _ := time.ParseDuration(figure(`(?:restart in|up to) (\S+)`))
				gap := period / time.Duration(said)
				holds = r.restarts(n, n, n.ID, said+1, gap*99/100) == said && r.restarts(n, n, n.ID, said+1, gap*101/100) == said+1
			}
			if !holds {
				t.Fatalf("a run contradicts %s: %s", w.Path, w.Message)
			}
		}
	})
}

func TestLintWarnsOfABackoffJustIfAnOutageEndsItsSupervisor(t *testing.T) {
	sup, _ := simulated.New("sup")
	player := sup.NewPlayer()
	defer player.Close()
	rapid.Check(t, func(t *rapid.T) {
		tree, db := faults.Supervisor("r"), faults.Worker("db")
		tree.Intensity, tree.Children = rapid.IntRange(1, 9).Draw(t, "intensity"), []*faults.Node{db}
		first := rapid.SampledFrom([]time.Duration{100 * time.Millisecond, time.Second, 5 * time.Second}).Draw(t, "min")
		db.Backoff = model.Backoff{
			Min: first, Max: first * time.Duration(rapid.IntRange(1, 9).Draw(t, "max")),
			Factor: rapid.SampledFrom([]float64{2, 1, 1.5, 10}).Draw(t, "factor"), Forever: rapid.Bool().Draw(t, "forever"),
		}
		events := lintRig{t, player}.play(tree, faults.Step{Do: faults.DoOutage, Path: "r/db", For: time.Minute}, faults.Step{Do: faults.DoKill, Path: "r/db"}).Events
		ended := events[slices.IndexFunc(events, func(e model.Event) bool { return e.Kind == model.Exited && e.Proc == 1 })].At
		said := regexp.MustCompile(`ends that supervisor after (\S+)`).FindStringSubmatch(fmt.Sprint(scenarios.Lint(tree).Warnings))
		if (said != nil) != (ended < time.Minute) {
			t.Fatalf("the root ended at %v, and lint says %q", ended, said)
		}
		if said != nil {
			if after, _ := time.ParseDuration(said[1]); after != ended {
				t.Fatalf("the root ended at %v, and lint says %v", ended, after)
			}
		}
	})
}
