package scenarios_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

// traceOf reads events that are written one a line as "EVENT PATH", and then a reason or more JSON.
func traceOf(t *testing.T, events string) *model.Trace {
	t.Helper()
	text := `{"version": 1}`
	for line := range strings.Lines(strings.TrimSpace(events)) {
		words := append(strings.SplitN(strings.TrimSpace(line), " ", 3), "")
		text += `{"event": "` + words[0] + `", `
		if words[1] != "-" {
			text += `"path": "` + words[1] + `", `
		}
		if words[0] == "exited" {
			words[2] = `"reason": "` + words[2] + `"`
		}
		text += words[2] + "}\n"
	}
	trace, err := scenarios.ParseTrace("t.jsonl", []byte(text+`{"event": "ended"}`))
	if err != nil {
		t.Fatal(err)
	}
	return trace
}

func TestOutlineShowsStartsExitsAndReplies(t *testing.T) {
	got := scenarios.Outline(traceOf(t, `
		starting r
		inited r
		starting r/a
		started r/a "result": "ignore"
		starting r/taken
		started r/taken "result": "name_taken"
		starting r/cut
		exited r/cut killed
		started r
		called r "op": "which_children"
		replied -
		called r "op": "delete_child", "id": "x"
		replied - "status": "not_found"
		called r "op": "stop"
		exited r shutdown
		replied -`))
	want := []string{
		"start r/a ignore", "start r/taken error", "start r ok",
		"reply which_children", "reply delete_child error not_found", "exit r shutdown",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestOutlineSortsOnlyUnbrokenExitsOfOnePool(t *testing.T) {
	events := `
		starting r
		inited r
		starting r/p
		inited r/p "strategy": "simple_one_for_one"
		starting r/q
		inited r/q "strategy": "simple_one_for_one"
`
	exits := strings.Fields("r/p/d r/p/c r/q/b r/q/a r/p/b r/z r/y r/p/a2 r/p/a10")
	for _, path := range exits {
		events += "starting " + path + "\nstarted " + path + "\n"
	}
	for _, path := range exits {
		events += "exited " + path + " x\nquiet -\n"
	}
	var want []string
	for path := range strings.FieldsSeq("r/p/c r/p/d r/q/a r/q/b r/p/b r/z r/y r/p/a10 r/p/a2") {
		want = append(want, "exit "+path+" x")
	}
	if diff := cmp.Diff(want, scenarios.Outline(traceOf(t, events))[len(exits):]); diff != "" {
		t.Error(diff)
	}
}

func TestMalformedTraceCanStillBeShown(t *testing.T) {
	trace := &model.Trace{Events: []model.Event{
		{Kind: model.Exited, Proc: 7}, {Kind: model.Replied, Seq: 3}, {Kind: model.Called}, {Kind: model.Inited, Proc: -1},
		{Kind: model.Starting, Proc: 1, By: 9, ID: "r"}, {Kind: model.Started, Proc: 1}, {Kind: model.Exited, Proc: 1, Reason: "x"},
	}}
	if diff := cmp.Diff([]string{"start r ok", "exit r x"}, scenarios.Outline(trace)); diff != "" {
		t.Error(diff)
	}
	if got := strings.Count(string(scenarios.MarshalTrace(trace)), "\n"); got != 1+len(trace.Events) {
		t.Errorf("got %d lines, want a header and %d events", got, len(trace.Events))
	}
}
