package scenarios_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

// slowTree draws a tree whose starts and stops take time. An odd one also has what lint can only bound.
func slowTree(r *rand.Rand, id string, depth int, odd bool) *faults.Node {
	someTime := func() time.Duration { return time.Duration(max(r.IntN(7)-3, 0)) * 610 * time.Millisecond }
	n := faults.Worker(id)
	if depth == 0 || depth < 3 && r.IntN(3) == 0 {
		n = faults.Supervisor(id)
		n.Strategy, n.Intensity = model.Strategy(r.IntN(3)), r.IntN(4)
		for i := range 1 + r.IntN(3) {
			n.Children = append(n.Children, slowTree(r, fmt.Sprint("c", i), depth+1, odd))
		}
	} else {
		n.OnShutdown, n.AsyncStart = []faults.Stop{{After: someTime()}}, odd && r.IntN(4) == 0
		if r.IntN(8) == 0 {
			n.OnShutdown, n.Shutdown = []faults.Stop{{Hang: true}}, model.Shutdown(2*time.Second)
		}
	}
	if n.OnStart = []faults.Start{{After: someTime()}}; odd && depth > 0 {
		n.Restart = []model.Restart{model.Permanent, model.Permanent, model.Transient, model.Temporary}[r.IntN(4)]
		n.Shutdown = []model.Shutdown{n.Shutdown, n.Shutdown, model.BrutalKill, model.Shutdown(time.Second)}[r.IntN(4)]
		if r.IntN(3) == 0 {
			n.Backoff = model.Backoff{Min: 400 * time.Millisecond, Max: 3 * time.Second, Factor: 2, Jitter: float64(r.IntN(2)) / 2, RetryFirstStart: r.IntN(3) == 0}
		}
	}
	return n
}

func TestLintWarnsJustOfTheFailuresThatNeverEscalate(t *testing.T) {
	sup, _ := simulated.New("sup")
	player := sup.NewPlayer()
	defer player.Close()
	// ends plays a hopeless child, and reports whether a supervisor ends by itself.
	ends := func(plan faults.Plan, child, supervisor string, crashes bool) bool {
		plan.Tree, plan.MaxStarts = plan.Tree.Clone(), 1000
		plan.Steps = []faults.Step{{Do: faults.DoOutage, Path: child, For: time.Hour}, {Do: faults.DoKill, Path: child}}
		eachNode(plan.Tree, "r", func(n *faults.Node, path string) {
			if crashes && path == child {
				n.OnStart, plan.Steps = append(n.OnStart, faults.Start{After: n.OnStart[0].After, Exit: "boom"}), plan.Steps[1:]
			}
		})
		trace, err := player.Play(t.Context(), plan, nil)
		if err != nil {
			t.Fatal(err)
		}
		paths := trace.Paths()
		first := slices.IndexFunc(trace.Events, func(e model.Event) bool {
			return e.Kind == model.Exited && paths[e.Proc] == supervisor || e.Kind == model.Called
		})
		return first >= 0 && trace.Events[first].Kind == model.Exited
	}
	r, warned, quiet := rand.New(rand.NewPCG(1, 1)), 0, 0
	for i := range 200 {
		odd := i%2 == 1
		s := scenarios.Scenario{Plan: faults.Plan{Tree: slowTree(r, "r", 0, odd), Defaults: []string{"", "", "", "otp"}[i%4]}}
		report, _ := s.Lint()
		var named []string
		for _, w := range append(report.Warnings, report.Notes...) {
			if w.Check != "never-escalates" {
				continue
			}
			named = append(named, w.Paths...)
			levels := strings.Count(regexp.MustCompile(`(\S+) allows`).FindStringSubmatch(w.Message)[1], "/") + 1
			for _, path := range w.Paths {
				if warned++; ends(s.Plan, path, strings.Join(strings.Split(path, "/")[:levels], "/"), strings.HasPrefix(w.Message, "a crash")) {
					t.Fatalf("a run contradicts %s: %s\n%s", path, w.Message, scenarios.Marshal(s))
				}
			}
		}
		eachNode(s.Tree, "r", func(n *faults.Node, path string) {
			if odd || path == "r" || slices.ContainsFunc(named, func(above string) bool { return strings.HasPrefix(path+"/", above+"/") }) {
				return
			}
			if quiet++; !ends(s.Plan, path, "r", false) || n.Type == model.Worker && !ends(s.Plan, path, "r", true) {
				t.Fatalf("a failure of %s never escalates, and lint is silent:\n%s", path, scenarios.Marshal(s))
			}
		})
	}
	if t.Logf("%d warned of, %d not", warned, quiet); warned == 0 || quiet == 0 {
		t.Error("the trees are all of one kind")
	}
}
