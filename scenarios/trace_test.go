package scenarios_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl/simulated"
	"github.com/supsim/supsim/sim"
)

func parseTrace(t fataler, text string) *model.Trace {
	t.Helper()
	trace, err := scenarios.ParseTrace("t.jsonl", []byte(text))
	if err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return trace
}

func traceRoundTrip(t fataler, want *model.Trace) {
	t.Helper()
	if diff := cmp.Diff(want, parseTrace(t, string(scenarios.MarshalTrace(want))), cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("(-saved +read):\n%s", diff)
	}
}

func TestPlayedTracesSurviveSaving(t *testing.T) {
	sup, _ := simulated.New("sup")
	player := sup.NewPlayer()
	defer player.Close()
	rapid.Check(t, func(rt *rapid.T) {
		plan := faults.Plans(exact).Draw(rt, "plan")
		trace, err := player.Play(t.Context(), plan, sim.NewMixed(rapid.Uint64().Draw(rt, "seed")))
		if err != nil {
			rt.Fatal(err)
		}
		trace.Events[len(trace.Events)-1].Reason = "" // a file does not keep why a run was cut off
		traceRoundTrip(rt, trace)
	})
}

func TestTraceWrittenByHandIsJudged(t *testing.T) {
	text := readFile(t, "testdata/by-hand.jsonl")
	if verdict := model.Check(parseTrace(t, text)); verdict.Outcome != model.Conforms {
		t.Errorf("got %+v, want it to conform", verdict)
	}
	temporary := strings.NewReplacer(`"id": "db"`, `"id": "db", "restart": "temporary"`,
		`"starting", "path": "root/db"`, `"starting", "path": "root/db", "spec": {"restart": "temporary"}`)
	if verdict := model.Check(parseTrace(t, temporary.Replace(text))); verdict.Outcome != model.Violates {
		t.Errorf("got %+v, want the restart of a temporary child to be a violation", verdict)
	}
}

func TestTracesAsPeopleWriteThemGiveTheSameEvents(t *testing.T) {
	text := readFile(t, "testdata/by-hand.jsonl")
	forms := asSaved(text)
	for name, pairs := range map[string][]string{
		"no version":   {`"version": 1`, ""},
		"all features": {`"version": 1`, `"version": 1, "features": "all"`},
		"letter case":  {`"event"`, `"Event"`, `"quiet"`, `" QUIET "`, `"shutdown"`, `":shutdown"`},
		"nulls":        {`"quiet"`, `"quiet", "path": null`, `"id": "db"`, `"id": "db", "restart": null`},
		"pids":         {`"starting", "path": "root/db"`, `"starting", "path": "root/db", "proc": "<0.9.0>", "by": "root"`, `"path": "root/db", "reason"`, `"proc": "<0.9.0>", "reason"`},
		"call labels":  {`"called"`, `"called", "call": "ref-7"`, `"replied"`, `"replied", "call": "ref-7", "status": "ok"`},
		"float time":   {"1200", "1.2000000000000002e3"},
		"Unix time":    {`"starting", "path": "root"`, `"starting", "path": "root", "ms": 5797833935123.25`, "1200", "5797833936323.25"},
		"indented":     {", ", ",\n  "},
	} {
		forms[name] = strings.NewReplacer(pairs...).Replace(text)
	}
	forms["one array"] = "[" + strings.ReplaceAll(strings.TrimSpace(text), "\n", ",\n") + "]"
	want := parseTrace(t, text)
	for name, form := range forms {
		if diff := cmp.Diff(want, parseTrace(t, form)); diff != "" || form == text {
			t.Errorf("%s (-clean +read):\n%s", name, diff)
		}
	}
}

func TestSaveTraceKeepsDialectTimeAndText(t *testing.T) {
	id := "<a> \"\x00\u2028😀"
	want := &model.Trace{
		Dialect: model.Dialect{Features: model.HasPool | model.HasKill, Slack: 50 * time.Millisecond, Grain: time.Second, Required: model.ProfileOf("dynamic-pools").Deviations},
		Events: []model.Event{
			{At: 1, Kind: model.Starting, Proc: 1, ID: id, Spec: &faults.Supervisor(id).Spec},
			{At: 1<<60 + 1, Kind: model.Exited, Proc: 1, Reason: model.Reason(id)},
			{At: 1<<60 + 1, Kind: model.Ended, Ending: model.CutOff},
		},
	}
	path := filepath.Join(t.TempDir(), "t.jsonl")
	if err := scenarios.SaveTrace(path, want); err != nil {
		t.Fatal(err)
	}
	got, err := scenarios.LoadTrace(path)
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("error %v, diff:\n%s", err, diff)
	}
	want.Dialect = model.Dialect{}
	traceRoundTrip(t, want)
}

const traceOpening = `{"version": 1}
{"ms": 5, "event": "starting", "path": "root", "proc": 1}
`

var traceMistakes = []mistake{
	{"\n", 1, "the file is empty"},
	{`{"version": 2, "new": 1}`, 1, "version 2 is newer"},
	{`{"event": "quiet"}`, 1, "has no header"},
	{`{"features": ["one_for_al"]}`, 1, `did you mean "one_for_all"?`},
	{`{"slack": 50}`, 1, "needs a unit"},
	{`{"tree": {"id": "r"}}`, 1, "this is a scenario"},
	{"version: 1\ntree: {id: r}", 0, "this is a scenario"},
	{traceOpening, 2, `no "ended" event`},
	{traceOpening + `{"event": "qui`, 3, "no closing quote"},
	{traceOpening + "panic: oops\n", 3, "invalid JSON"},
	{traceOpening + `{"evnt": "quiet"}`, 3, `without the key "event"`},
	{traceOpening + `{"event": "signaled"}`, 3, `did you mean "signalled"?`},
	{traceOpening + `{"event": "exited", "path": "root", "reasn": "x"}`, 3, `did you mean "reason"?`},
	{traceOpening + `{"event": "exited", "path": "root"}`, 3, `needs the key "reason"`},
	{traceOpening + `{"event": "quiet", "ms": 4}`, 3, "time goes back from 5 ms to 4 ms"},
	{traceOpening + `{"event": "quiet", "ms": -1}`, 3, "cannot be negative"},
	{traceOpening + `{"event": "quiet", "ms": 3e12}`, 3, "limit of 70 years"},
	{traceOpening + `{"event": "started"}`, 3, `needs the key "path"`},
	{traceOpening + `{"event": "started", "path": "rot"}`, 3, `did you mean "root"?`},
	{traceOpening + `{"event": "started", "proc": 2}`, 3, `no "starting" event so far`},
	{traceOpening + `{"event": "started", "proc": 0}`, 3, "stands for no process"},
	{traceOpening + `{"event": "started", "proc": 1, "path": "root/a"}`, 3, `started at "root"`},
	{traceOpening + `{"event": "starting", "path": "root/s/a"}`, 3, `begun to start at "root/s"`},
	{traceOpening + `{"event": "starting", "path": "root//a"}`, 3, "empty id"},
	{traceOpening + `{"event": "starting", "path": "top/a", "by": 1}`, 3, "not the parent"},
	{traceOpening + `{"event": "inited", "path": "root", "result": "error", "period": 1}`, 3, "has no period"},
	{traceOpening + `{"event": "inited", "path": "root", "children": [{}]}`, 3, `needs the key "id"`},
	{traceOpening + `{"event": "called", "op": "start_child", "path": "root"}`, 3, "needs a spec or"},
	{traceOpening + `{"event": "called", "op": "delete_child", "path": "root"}`, 3, `needs the key "id"`},
	{traceOpening + `{"event": "called", "op": "reload", "path": "root", "id": "a"}`, 3, "has no id"},
	{traceOpening + `{"event": "called", "op": "reload", "proc": 0}`, 3, `needs the key "path"`},
	{traceOpening + `{"event": "replied"}`, 3, "0 calls are open"},
	{traceOpening + `{"event": "replied", "call": 1}`, 3, `no "called" event so far`},
	{traceOpening + `{"event": "called", "op": "count_children", "path": "root"}` + "\n" + `{"event": "replied"}`, 4, `needs the key "counts"`},
	{traceOpening + `{"event": "called", "op": "stop", "path": "root"}` + "\n" + `{"event": "replied", "children": []}`, 4, "has no children"},
	{traceOpening + `{"event": "ended"}` + "\n" + `{"event": "quiet"}`, 4, "ended on line 3"},
}

func TestTraceMistakesNameTheLineAndTheFix(t *testing.T) {
	for _, m := range traceMistakes {
		_, err := scenarios.ParseTrace("t.jsonl", []byte(m.text))
		m.check(t, "t.jsonl", err)
	}
}

func TestLoadTraceRefusesWhatIsNoTrace(t *testing.T) {
	dir := folderWith(t, map[string]string{"huge.jsonl": ""})
	if err := os.Truncate(filepath.Join(dir, "huge.jsonl"), 128<<20+1); err != nil {
		t.Fatal(err)
	}
	for _, m := range []mistake{{"huge.jsonl", 0, "limit of 128 MiB"}, {"none", 0, "no such file"}, {".", 0, "cannot read it"}} {
		var err error
		path := filepath.Join(dir, m.text)
		if used := allocated(func() { _, err = scenarios.LoadTrace(path) }); used > 1<<20 {
			t.Errorf("%s: allocated %d bytes", m.text, used)
		}
		m.check(t, path, err)
	}
}

func TestTracePastTheLimitsIsRefused(t *testing.T) {
	data := []byte("{}\n" + strings.Repeat(`{"event":"quiet"}`+"\n", 1_000_001))
	var err error
	if used := allocated(func() { _, err = scenarios.ParseTrace("t.jsonl", data) }); used > uint64(len(data)+1<<20) {
		t.Errorf("allocated %d bytes for a file of %d", used, len(data))
	}
	mistake{"1,000,001 events", 0, "limit of 1000000 events"}.check(t, "t.jsonl", err)

	inited := `{"event": "inited", "path": "r", "children": [` + strings.Repeat(`{"id": "a"},`, 1000) + "]}\n"
	_, err = scenarios.ParseTrace("t.jsonl", []byte("{}\n"+`{"event": "starting", "path": "r"}`+"\n"+strings.Repeat(inited, 501)))
	mistake{"501,000 children", 503, "limit of 500000 entries"}.check(t, "t.jsonl", err)
}

func TestCallsWrittenByHandConform(t *testing.T) {
	if verdict := model.Check(parseTrace(t, readFile(t, "testdata/calls.jsonl"))); verdict.Outcome != model.Conforms {
		t.Errorf("got %+v, want it to conform", verdict)
	}
}

func TestTheReasonOfAStartOrAReplyIsKeptWordForWordAndOutOfTheOutline(t *testing.T) {
	const text = `{"version": 1}
{"event": "starting", "path": "root"}
{"event": "started", "path": "root", "result": "error", "reason": "{Shutdown, bad}"}
{"event": "called", "op": "reload", "path": "root", "proc": 0}
{"event": "replied", "status": "other", "reason": "Normal"}
{"event": "ended"}`
	trace := parseTrace(t, text)
	if started, replied := trace.Events[1].Reason, trace.Events[3].Reason; started != "{Shutdown, bad}" || replied != "Normal" {
		t.Errorf("got the reasons %q and %q", started, replied)
	}
	traceRoundTrip(t, trace)
	if diff := cmp.Diff([]string{"start root error", "reply reload error other"}, scenarios.Outline(trace)); diff != "" {
		t.Error(diff)
	}
}
