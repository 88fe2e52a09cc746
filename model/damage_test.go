package model_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

func newPlayer(t *testing.T) impl.Player {
	sup, _ := simulated.New("sup")
	player := sup.NewPlayer()
	t.Cleanup(player.Close)
	return player
}

// A damage returns the events with number i spoilt, or nil if it does not apply there.
var damages = []struct {
	name  string
	apply func(events []model.Event, i int) []model.Event
}{
	{"dropped", func(events []model.Event, i int) []model.Event { return slices.Delete(events, i, i+1) }},
	{"doubled", func(events []model.Event, i int) []model.Event { return slices.Insert(events, i, events[i]) }},
	{"falsified", falsify},
	{"dropped with its whole process", dropProcess},
}

func falsify(events []model.Event, i int) []model.Event {
	switch e := &events[i]; e.Kind {
	case model.Starting:
		if e.ID += "x"; e.Proc == 1 {
			return nil // the driver may call the root what it likes
		}
	case model.Started:
		if e.Result == model.StartOK {
			e.Result = model.StartError
		} else {
			e.Result = model.StartOK
		}
	case model.Exited:
		e.Reason = "falsehood"
	default:
		reply := *e.Reply
		e.Reply = &reply
		switch {
		case reply.Counts.Specs > 0:
			reply.Counts.Workers++
		case len(reply.Children) > 0:
			reply.Children = reply.Children[1:]
		case reply.Spec.Shutdown != 0:
			reply.Spec.Significant = !reply.Spec.Significant
		case reply.Status == model.MustParse[model.Status]("already_present"):
			reply.Status = model.ReplyOK
		default:
			reply.Status = model.MustParse[model.Status]("already_present")
		}
	}
	return events
}

// dropProcess leaves out the whole life of a worker that was stopped, and renumbers the rest, so that the trace
// stays well formed. Without one that failed or crashed, a trace would just be that of a luckier run.
func dropProcess(events []model.Event, i int) []model.Event {
	gone := events[i].Proc
	mentioned := func(e model.Event) bool { return e.Call != nil && (e.By == gone || e.Call.Target == gone) }
	signalled := func(e model.Event) bool { return e.Kind == model.Signalled && e.Proc == gone }
	if events[i].Kind != model.Starting || !slices.ContainsFunc(events, signalled) || slices.ContainsFunc(events, mentioned) {
		return nil
	}
	events = slices.DeleteFunc(events, func(e model.Event) bool { return e.Proc == gone })
	renumber := func(p *model.Proc) {
		if *p > gone {
			*p--
		}
	}
	for i := range events {
		renumber(&events[i].Proc)
		renumber(&events[i].By)
		if events[i].Call != nil {
			call := *events[i].Call
			renumber(&call.Target)
			events[i].Call = &call
		}
	}
	return events
}

// leavesNoDoubt reports whether nothing in a trace may be missing. A kill can cut a supervisor or a caller short
// at any point, so that leaving out its last event gives another legal trace.
func leavesNoDoubt(t *model.Trace) bool {
	mayLeaveWork := map[model.Proc]bool{}
	for _, e := range t.Events {
		switch {
		case e.Kind == model.Starting && e.Spec.Type == model.Supervisor:
			mayLeaveWork[e.Proc] = true
		case e.Kind == model.Called:
			mayLeaveWork[e.By] = true
		case e.Kind == model.Exited && e.Reason == model.ReasonKilled && mayLeaveWork[e.Proc]:
			return false
		}
	}
	return t.Events[len(t.Events)-1].Ending == model.Finished
}

func TestDamagedTracesAreRefused(t *testing.T) {
	player, refused := newPlayer(t), 0
	// Without races, a falsified start cannot be put down to another order of service.
	dialect := model.Dialect{Features: model.AllFeatures &^ model.HasRaces}
	var checker model.Checker
	rapid.Check(t, func(rt *rapid.T) {
		plan := faults.Plans(dialect).Draw(rt, "plan")
		good, err := player.Play(t.Context(), plan, sim.NewMixed(rapid.Uint64().Draw(rt, "schedule")))
		if err != nil {
			rt.Fatal(err)
		}
		if v := checker.Check(good); v.Outcome != model.Conforms {
			rt.Fatalf("the good trace: %+v", v)
		}
		if !leavesNoDoubt(good) {
			return
		}
		for i, e := range good.Events {
			if skipped(good, i) || e.Kind != model.Starting && e.Kind != model.Started && e.Kind != model.Exited && e.Kind != model.Replied {
				continue
			}
			for _, damage := range damages {
				bad := &model.Trace{Dialect: good.Dialect, Events: damage.apply(slices.Clone(good.Events), i)}
				if bad.Events == nil {
					continue
				}
				if v := checker.Check(bad); v.Outcome != model.Violates {
					rt.Fatalf("event %d (%s) %s: %+v\n%s", i, good.Describe()[i], damage.name, v, strings.Join(good.Describe(), "\n"))
				}
				refused++
			}
		}
	})
	if refused == 0 {
		t.Error("no trace was damaged")
	}
}

// Whatever a trace holds, the checker answers, and a violation points at an event and says what was allowed.
func TestScrambledTracesGetAProperVerdict(t *testing.T) {
	player, r := newPlayer(t), rand.New(rand.NewPCG(1, 1))
	generator := faults.NewGenerator(model.Dialect{Features: model.AllFeatures})
	var checker model.Checker
	for run := range *scrambles {
		good, err := player.Play(t.Context(), generator.Plan(r), sim.NewMixed(run))
		if err != nil {
			t.Fatal(err)
		}
		bad := &model.Trace{Dialect: good.Dialect, Events: slices.Clone(good.Events)}
		if r.IntN(3) == 0 {
			bad.Dialect = model.Dialect{Features: model.Features(r.Uint64()), Slack: time.Duration(r.IntN(2)) * time.Second}
		}
		for n := r.IntN(3); n >= 0 && len(bad.Events) > 1; n-- {
			scramble(r, bad)
		}
		v := checker.Check(bad)
		if v.Outcome == model.Violates && (v.Event < 0 || v.Event >= len(bad.Events) || len(v.Allowed) == 0 || v.Allowed[0] == "") {
			t.Fatalf("run %d: %+v\n%s", run, v, strings.Join(bad.Describe(), "\n"))
		}
	}
}

var scrambles = flag.Uint64("scrambles", 6000, "how many traces each property is tried on")

// skipped thins out the events of a long trace, for tests that check a whole trace for each.
func skipped(t *model.Trace, i int) bool { return i%(1+len(t.Events)/100*len(t.Events)/100) != 0 }

func scramble(r *rand.Rand, t *model.Trace) {
	i := r.IntN(len(t.Events))
	e, other := &t.Events[i], &t.Events[min(i+1+r.IntN(3), len(t.Events)-1)]
	switch r.IntN(8) {
	case 0:
		t.Events = slices.Delete(t.Events, i, i+1)
	case 1:
		e.Proc = t.Events[r.IntN(len(t.Events))].Proc
	case 2:
		e.By = t.Events[r.IntN(len(t.Events))].By
	case 3:
		e.Kind = model.Kind(r.IntN(11))
	case 4:
		e.Result, e.Reason = model.Result(r.IntN(5)), model.ReasonKilled
	case 5:
		t.Events = append(t.Events[:i+1], model.Event{At: e.At, Kind: model.Ended, Ending: model.Ending(r.IntN(3))})
	default:
		*e, *other = *other, *e
		e.At, other.At = other.At, e.At
	}
}

// Cutting a run short must never make it wrong, and nor must allowing it to be late.
func TestEveryPrefixOfAGoodTraceConformsUnderAnySlack(t *testing.T) {
	player, r := newPlayer(t), rand.New(rand.NewPCG(2, 2))
	// With the other two features, this sample has a run whose delays exhaust the budget under an hour's slack.
	generator := faults.NewGenerator(model.Dialect{Features: model.AllFeatures &^ (model.HasRestartDelay | model.HasCall(model.WhichChild))})
	var checker model.Checker
	for run := range *scrambles / 20 {
		good, err := player.Play(t.Context(), generator.Plan(r), sim.NewMixed(run))
		if err != nil {
			t.Fatal(err)
		}
		for i, e := range good.Events[:len(good.Events)-1] {
			if skipped(good, i) {
				continue
			}
			cut := &model.Trace{Dialect: good.Dialect, Events: append(good.Events[:i+1:i+1], model.Event{At: e.At, Kind: model.Ended, Ending: model.CutOff})}
			cut.Dialect.Slack = []time.Duration{0, 100 * time.Millisecond, time.Hour}[r.IntN(3)]
			if v := checker.Check(cut); v.Outcome != model.Conforms {
				t.Fatalf("run %d, slack %v: %+v\n%s", run, cut.Dialect.Slack, v, strings.Join(cut.Describe(), "\n"))
			}
		}
	}
}
