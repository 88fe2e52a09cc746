package report

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// lanesOf spells each lane as its path and the states of its processes.
func lanesOf(view *timelineView) (lanes []string) {
	for _, lane := range view.Lanes {
		text := lane.Path + ":"
		for _, p := range lane.Processes {
			text += fmt.Sprint(" #", p.Number)
			for _, c := range p.Changes {
				text += " " + string(c.State)
			}
			if p.Orphaned != nil {
				text += " (orphan)"
			}
		}
		lanes = append(lanes, text)
	}
	return lanes
}

func TestAnOrphanKeepsItsLane(t *testing.T) {
	s := newTrace(tree("root", model.OneForOne, 1, tree("s", model.OneForOne, 1, workers("a")...), faults.Worker("z")))
	s.fault("root/s", model.ReasonKilled).signal("root/s/a").start("root/s")
	want := []string{
		"root: #1 starting running",
		"root/s: #1 starting running crashed #2 starting running",
		"root/s/a: #1 starting running stopping (orphan)",
		"root/s/a: #2 starting running",
		"root/z: #1 starting running",
	}
	if diff := cmp.Diff(want, lanesOf(newTimelineView(&s.Trace, none, maxRunEvents))); diff != "" {
		t.Error(diff)
	}
}

func TestAFailedStartShowsTheRollbackAndWhatNeverStarted(t *testing.T) {
	s := newTrace(tree("root", model.OneForOne, 1))
	s.addNodes("root", tree("s", model.OneForOne, 1, workers("a", "b", "c", "d")...))
	s.begin("root/s").init("root/s", s.nodes["root/s"]).start("root/s/a").begin("root/s/b").result("root/s/b", model.StartIgnore)
	s.failStart("root/s/c").stop("root/s/a").result("root/s", model.StartError)
	want := []string{
		"root: #1 starting running", "root/s: #1 starting failed", "root/s/a: #1 starting running stopping exited",
		"root/s/b: #1 starting ignored", "root/s/c: #1 starting failed", "root/s/d:",
	}
	if diff := cmp.Diff(want, lanesOf(newTimelineView(&s.Trace, none, maxRunEvents))); diff != "" {
		t.Error(diff)
	}
}

func TestASupervisorIsStoppingOnlyForItsLastStops(t *testing.T) {
	s := newTrace(tree("root", model.OneForAll, 1, workers("a", "b")...))
	s.crash("root/a").stop("root/b").start("root/a", "root/b").crash("root/a").signal("root/b")
	want := change{Event: s.last(), State: stopping}
	s.exit("root/b", model.ReasonShutdown).exit("root", model.ReasonShutdown)
	if got := newTimelineView(&s.Trace, none, maxRunEvents).Lanes[0].Processes[0].Changes; len(got) != 4 || got[2] != want {
		t.Errorf("the root's states are %v, want the third to be %v", got, want)
	}
}

func TestAPageHasALimit(t *testing.T) {
	s := newTrace(tree("root", model.OneForOne, 1))
	for range maxRunEvents {
		s.quiet()
	}
	runs := make([]shownRun, maxPageEvents/maxRunEvents+1)
	for i := range runs {
		runs[i].Trace = &s.Trace
	}
	runs[len(runs)-1].Verdict.Outcome = model.Violates
	view := newReportView(shownPage{Runs: runs}.page())
	if first := view.Runs[0]; first.Outcome != "violates" || first.Timeline == nil {
		t.Errorf("the first run %s, and the violation must be the first to get room", first.Outcome)
	}
	if last := view.Runs[len(runs)-1]; last.Timeline != nil || !strings.Contains(last.Notes[0], "no room") {
		t.Errorf("the last run has the notes %q", last.Notes)
	}
}

func TestTheSameReportGivesTheSameBytes(t *testing.T) {
	var first, second bytes.Buffer
	must(t, shownPage{Runs: []shownRun{service()}}.page().write(&first))
	must(t, shownPage{Runs: []shownRun{service()}}.page().write(&second))
	if !bytes.Equal(first.Bytes(), second.Bytes()) {
		t.Error("two pages differ")
	}
}

func TestWriteReturnsTheWritersError(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if err := (page{}).write(w); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

// A faulty adapter can report anything, and its page is needed most.
func TestAnyTraceCanBeDrawn(t *testing.T) {
	ids := rapid.SampledFrom([]string{"a", "b", ""})
	small := func(t *rapid.T, most int) int { return rapid.IntRange(0, most).Draw(t, "n") }
	event := rapid.Custom(func(t *rapid.T) model.Event {
		e := model.Event{
			At: time.Duration(small(t, 9)) * time.Second, Kind: model.Kind(small(t, 10)), Result: model.Result(small(t, 2)),
			Proc: model.Proc(small(t, 5) - 1), By: model.Proc(small(t, 5) - 1), Seq: int32(small(t, 4) - 1), ID: ids.Draw(t, "id"),
			Reason: rapid.SampledFrom([]model.Reason{"killed", "shutdown", ""}).Draw(t, "reason"),
		}
		if small(t, 3) < 3 {
			e.Spec, e.Call = &model.Spec{}, &model.Call{Op: model.Op(small(t, 9)), ID: e.ID}
			e.Reply = &model.Reply{Status: model.Status(small(t, 13))}
			e.Config = &model.Config{Flags: model.Flags{Strategy: model.Strategy(small(t, 4))}, Children: []*model.Spec{{ID: e.ID}, nil}[:small(t, 2)]}
		}
		return e
	})
	rapid.Check(t, func(t *rapid.T) {
		trace := &model.Trace{Events: rapid.SliceOfN(event, 20, 60).Draw(t, "events")}
		view := newTimelineView(trace, small(t, 70)-1, 1+small(t, 70))
		if len(view.Events) == 0 || view.Marked >= len(view.Events) {
			t.Fatalf("event %d of %d is marked", view.Marked, len(view.Events))
		}
		for _, e := range view.Events {
			if e.Lane >= len(view.Lanes) {
				t.Fatalf("an event is in lane %d of %d", e.Lane, len(view.Lanes))
			}
		}
	})
}
