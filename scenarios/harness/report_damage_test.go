package harness_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/sim"
)

// damage spoils a trace at event i, in one of the ways in which a supervisor goes wrong.
func damage(r *rand.Rand, events []model.Event, i int) []model.Event {
	switch e := events[i]; r.IntN(6) {
	case 0:
		return slices.Delete(events, i, i+1)
	case 1:
		events[i].Reason = "table is corrupt"
	case 2: // the next supervisor to exit does so here already
		isExit := func(exit model.Event) bool {
			return exit.Kind == model.Exited && slices.ContainsFunc(events[:i], func(e model.Event) bool { return e.Kind == model.Inited && e.Proc == exit.Proc })
		}
		if n := slices.IndexFunc(events[i:], isExit); n > 0 {
			exit := events[i+n]
			exit.At = e.At
			return slices.Insert(slices.Delete(events, i+n, i+n+1), i, exit)
		}
	case 3: // the latest start is made again when all is over
		for _, start := range slices.Backward(events[:i+1]) {
			if start.Kind == model.Starting && start.By != 0 {
				start.Proc, start.At = model.Proc(len((&model.Trace{Events: events}).Paths())), events[len(events)-2].At
				return slices.Insert(events, len(events)-1, start)
			}
		}
	default: // it comes early, or late
		events = slices.Delete(events, i, i+1)
		to := min(max(i+r.IntN(9)-4, 1), len(events)-1)
		e.At = events[to-1].At
		return slices.Insert(events, to, e)
	}
	return events
}

func TestAReportNeverContradictsItself(t *testing.T) {
	player := simulate(t, "sup").NewPlayer()
	defer player.Close()
	hinter := inproc.InSynctest(t, idleLibrary{}).(impl.Hinter)
	r, generator := rand.New(rand.NewPCG(3, 3)), faults.NewGenerator(model.Dialect{Features: model.AllFeatures})
	var h harness.Harness
	refused := 0
	for seed := range uint64(3000) {
		good, err := player.Play(t.Context(), generator.Plan(r), sim.NewMixed(seed))
		if err != nil {
			t.Fatal(err)
		}
		if len(good.Events) > 300 || len(good.Events) < 4 {
			continue
		}
		bad := &model.Trace{Dialect: good.Dialect, Events: damage(r, slices.Clone(good.Events), 1+r.IntN(len(good.Events)-2))}
		verdict := model.Check(bad)
		if verdict.Outcome != model.Violates {
			continue
		}
		refused++
		for _, run := range []*harness.Run{{Trace: bad, Verdict: verdict}, h.Judge(bad)} {
			if problem := contradiction(run, hinter); problem != "" {
				t.Errorf("seed %d: %s\n%s", seed, problem, run.Report())
			}
		}
	}
	if refused < 1000 {
		t.Errorf("only %d traces were refused", refused)
	}
}

func contradiction(run *harness.Run, hinter impl.Hinter) string {
	v, events := run.Verdict, run.Trace.Events
	described := (&model.Trace{Events: events[:v.Event+1]}).Describe()
	_, shown, _ := strings.Cut(run.Report(), "  Events")
	shown, _, _ = strings.Cut(shown, "\n\n")
	shows := func(event int) bool {
		return strings.Contains(shown, described[event][:min(len(described[event]), 40)])
	}
	marked, paths := events[v.Event], run.Trace.Paths()
	if v.Missing == "" && slices.ContainsFunc(v.Allowed, func(allowed string) bool { return covers(allowed, described[v.Event]) }) {
		return "the marked event is allowed"
	}
	if !shows(v.Event) {
		return "the marked event is not shown"
	}
	if v.Rule == "well-formed" {
		return ""
	}
	if v.Missing == "" && marked.Kind == model.Starting && slices.Contains(v.Allowed, paths[marked.Proc]+" begins to start") {
		return "the marked start is allowed"
	}
	lastFault, lastOfMissing := -1, -1
	for i, e := range events[:v.Event] {
		if e.Kind == model.Faulted {
			lastFault = i
		}
		ofCall := strings.HasPrefix(v.What, "call ")
		if e.Kind == model.Called && strings.HasPrefix(v.What, fmt.Sprintf("call %d,", e.Seq)) ||
			e.Kind != model.Called && !ofCall && e.Proc > 1 && paths[e.Proc] == v.Missing {
			lastOfMissing = i
		}
	}
	for _, i := range []int{lastFault, lastOfMissing} {
		if i >= 0 && !shows(i) {
			return "it does not show: " + described[i]
		}
	}
	if marked.Reason == "table is corrupt" && strings.Contains(hinter.Hint(run.Trace, v), "inproc.Exit") {
		return "the hint speaks of a child's reason, which no child gave"
	}
	return ""
}

// covers reports whether an event, in words, is a case of what is allowed.
func covers(allowed, event string) bool {
	for _, words := range [][2]string{{" ends", " exits with "}, {" exits with any reason", " exits with "}, {" is killed", " exits with killed"}, {" returns", " returns "}} {
		if subject, found := strings.CutSuffix(strings.TrimPrefix(allowed, "the "), words[0]); found {
			return strings.HasPrefix(event, subject+words[1])
		}
	}
	return allowed == event
}

type idleLibrary struct{ inproc.Library }

func (idleLibrary) Info() impl.Info { return impl.Info{Name: "idle"} }

func TestAStartAfterTheSupervisorsEndIsTheMarkedEvent(t *testing.T) {
	run := play(t, &harness.Harness{Impl: simulate(t, "sup")}, parse(t, "tree: {id: root, children: [{id: b}]}"), 1)
	events := run.Trace.Events
	end := slices.IndexFunc(events, func(e model.Event) bool { return e.Kind == model.Exited && e.Proc == 1 })
	again := events[2]
	again.Proc = 3
	run.Trace.Events = slices.Insert(events, end+1, again, model.Event{Kind: model.Started, Proc: 3})
	if v := model.Check(run.Trace); v.Event != end+1 || v.What != "root/b#2 starts after its supervisor has ended" {
		t.Errorf("%+v", v)
	}
}
