package adapter

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
)

const smallScenario = `
tree: {id: root, children: [{id: a}, {id: s, type: supervisor}]}
steps:
  - {do: which_children, sup: root}
  - {do: count_children, sup: root}
  - {do: get_childspec, sup: root, id: a}
  - {do: exit, child: root/a, reason: boom}`

// begun has a running root, numbered 7, with a running worker, numbered 8.
const begun = `"event":"starting","proc":7,"node":1
"event":"inited","proc":7,"result":"ok","node":1
"event":"starting","proc":8,"by":7,"node":2
"event":"started","proc":8,"result":"ok"
"event":"started","proc":7,"result":"ok"
`

// lines completes each line of fields to an event.
func lines(fields string) []byte {
	var out []byte
	for line := range strings.Lines(fields) {
		out = append(out, `{"run":1,"at":1,`+strings.TrimSpace(line)+"}\n"...)
	}
	return out
}

func transcribe(s *script, output []byte) (*transcript, error) {
	t := newTranscript(s, impl.Info{}, defaultLimits.choices)
	for line := range bytes.Lines(output) {
		e, err := newDecoder().event(string(bytes.TrimSpace(line)))
		if err == nil {
			err = t.record(e)
		}
		if err != nil {
			return t, err
		}
	}
	return t, nil
}

func call1(step string) string {
	return `"event":"called","call":1,"proc":7,"step":` + step + "\n" + `"event":"replied","call":1,`
}

var badEvents = map[string]string{
	`"event":"begins"`:                                               `"begins" is no event`,
	`"event":"chose","choices":[1]`:                                  `hello has "scheduled"`,
	`"event":"quiet"`:                                                `"quiet" is no event`,
	`"event":"idle","colour":1`:                                      `unknown field "colour"`,
	`"event":"idle"}{`:                                               "more after the object",
	`"event":"idle","at":0.5`:                                        "gone back",
	`"event":"idle","at":-1`:                                         "no number of milliseconds",
	`"event":"idle","at":1e300`:                                      "no number of milliseconds",
	`"event":""`:                                                     `needs "run", "at" and "event"`,
	`"event":"started","proc":"8"`:                                   `"proc" cannot hold this string`,
	`"event":"starting","proc":8,"by":7,"node":2`:                    "new in this run",
	`"event":"starting","proc":9,"by":6,"node":2`:                    `"by" is 6`,
	`"event":"starting","proc":9,"node":2`:                           "0 for the root, and for no other",
	`"event":"starting","proc":9,"by":7,"node":4`:                    "nodes of this run are 1 to 3",
	`"event":"inited","proc":7,"result":"ok"`:                        `"node" is 0`,
	`"event":"started","proc":8,"result":"crash"`:                    "one of ok, ignore, error, name_taken",
	`"event":"started","proc":8,"result":"ok"`:                       "has ended before",
	`"event":"exited","proc":8`:                                      `"reason" is missing`,
	`"event":"exited","proc":1,"reason":"x"`:                         `"proc" is 1`,
	`"event":"called","call":1,"proc":7`:                             "only a script's call has none",
	`"event":"called","call":1,"proc":7,"step":4`:                    "which is no call",
	`"event":"called","proc":7,"step":1`:                             `"call" is 0`,
	`"event":"replied","call":1,"status":"ok"`:                       "no such call",
	call1("1") + `"status":"fine"`:                                   `"status" is "fine"`,
	call1("1") + `"status":"ok"`:                                     `"children" is missing`,
	call1("1") + `"status":"ok","children":[{}]`:                     `"state" is ""`,
	call1("2") + `"status":"ok"`:                                     `"counts" is missing`,
	call1("3") + `"status":"ok","spec":{}`:                           `has no "shutdown"`,
	call1("3") + `"status":"ok","spec":{"shutdown":1}`:               `"restart" is ""`,
	strings.Repeat(`"event":"exited","proc":8,"reason":"x"`+"\n", 2): "not between",
}

func TestAnEventThatMakesNoSenseIsExplained(t *testing.T) {
	s := newScript(parse(t, smallScenario).Plan)
	for fields, want := range badEvents {
		if _, err := transcribe(s, lines(begun+fields)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %s", fields, err, want)
		}
	}
}

var badHellos = map[string]string{
	`{"run":1}`:      "must be the hello",
	`{"protocol":1}`: `"slack" must be more than 0`,
	`{"protocol":1,"slack":9,"features":["pools"]}`:   `"pools" is no feature`,
	`{"protocol":1,"slack":9,"features":["backoff"]}`: `"backoff" is no feature`,
	`{"protocol":1,"slack":9,"parallel":-1}`:          `"parallel" must be`,
	`{"protocol":1,"slack":9,"reads_ahead":true}`:     `needs "clock": "virtual"`,
	`{"protocol":1,"clock":"fake"}`:                   "one of real, virtual",
	`{"protocol":1,"clock":"virtual","slack":9}`:      `leave out "slack"`,
	`{"protocol":1,"slack":9,"scheduled":true}`:       `needs "clock": "virtual"`,
	`{"protocol":1,"slack":9,"copies":-2}`:            `"copies" must be`,
	`{"protocol":1,"slak":9}`:                         `unknown field "slak"`,
	`[1]`:                                             "no JSON object",
}

func TestAHelloThatMakesNoSenseIsExplained(t *testing.T) {
	for line, want := range badHellos {
		if _, _, err := parseHello([]byte(line)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", line, err, want)
		}
	}
}

func TestWhatHoldsOffQuiet(t *testing.T) {
	const (
		signalled = `"event":"signalled","proc":8,"reason":"shutdown"` + "\n"
		rootDies  = `"event":"exited","proc":7,"reason":"killed"` + "\n"
		calls     = `"event":"called","call":1,"by":8,"proc":7` + "\n"
		subtree   = `"event":"starting","proc":9,"by":7,"node":3` + "\n"
		started   = `"event":"started","proc":9,"result":"ok"` + "\n"
	)
	s := newScript(parse(t, smallScenario).Plan)
	for _, c := range []struct {
		name, fields string
		want         bool
	}{
		{"running processes", "", false},
		{"a start", subtree, true},
		{"an orphan's start", subtree + rootDies, false},
		{"a stop", signalled, true},
		{"an orphan's stop", signalled + rootDies, false},
		{"a call", calls, true},
		{"a dead worker's call", calls + `"event":"exited","proc":8,"reason":"killed"`, false},
		{"an orphan's call to the dead", calls + rootDies, true},
		{"a call among orphans", subtree + started + rootDies + `"event":"called","call":1,"by":8,"proc":9`, false},
		{"the driver's call to an orphan", subtree + started + rootDies + `"event":"called","call":1,"proc":9,"step":1`, true},
		{"a supervisor that ends before its parent reports its start", subtree + `"event":"exited","proc":9,"reason":"x"` + "\n" + started, false},
	} {
		if got, err := transcribe(s, lines(begun+c.fields)); err != nil || got.log.UnderWay() != c.want {
			t.Errorf("%s: got %t, %v", c.name, got.log.UnderWay(), err)
		}
	}
}

func TestCommandsLeaveDefaultsOutAndKeepZeros(t *testing.T) {
	plan := parse(t, `
tree: {id: root, intensity: 0, children: [{id: a}, {id: b, shutdown: 0, on_start: [{after: 1500us}]}]}
steps:
  - {do: wait, for: 0s, settle: false}
  - {do: reload, sup: root, result: ignore}`).Plan
	before := plan.Clone()
	var got []string
	for _, batch := range newScript(plan).batches {
		line, _ := json.Marshal(batch.commands)
		got = append(got, string(line))
	}
	const obeys, scripts = `"on_shutdown":[{"after":0}]`, `"on_start":[{"after":0,"result":"ok"}],"on_shutdown":[{"after":0}]`
	want := []string{
		`[{"run":0,"do":"start","tree":{"node":1,"id":"root","type":"supervisor","intensity":0,"children":[{"node":2,"id":"a",` + scripts +
			`},{"node":3,"id":"b","shutdown":0,"on_start":[{"after":2,"result":"ok"}],` + obeys + `}],` + scripts + `}}]`,
		`[{"run":0,"do":"wait","for":0},{"run":0,"do":"set_init","path":"root","result":"ignore"},` +
			`{"run":0,"do":"call","step":2,"op":"reload","path":"root"}]`,
		`[{"run":0,"do":"call","step":3,"op":"stop","path":"root","reason":"shutdown"}]`,
	}
	if diff := cmp.Diff(want, got) + cmp.Diff(before, plan.Clone()); diff != "" {
		t.Error(diff)
	}
}

// Whatever an adapter prints is refused, or becomes a trace that can be judged and described.
func FuzzProtocol(f *testing.F) {
	for fields := range badEvents {
		f.Add(lines(begun + fields))
	}
	for line := range badHellos {
		f.Add([]byte(line))
	}
	f.Add(lines(begun + call1("3") + `"status":"ok","spec":{"shutdown":"infinity","restart":"transient","type":"worker"}`))
	f.Add(lines(begun + `"event":"signalled","proc":8,"reason":"shutdown"` + "\n" + `"event":"exited","proc":8,"reason":"shutdown"`))
	s := newScript(parse(f, smallScenario).Plan)
	f.Fuzz(func(t *testing.T, output []byte) {
		if info, _, err := parseHello(output); err == nil && (info.Players < 1 || info.Dialect.Slack < 0 || info.Scheduled && info.Dialect.Slack > 0) {
			t.Errorf("accepted %+v", info)
		}
		read, err := transcribe(s, output)
		if err != nil && strings.ContainsAny(origin{text: string(output)}.blame(err).Error(), "\x00\x1b\r") {
			t.Errorf("the error is unfit for a terminal: %q", err)
		}
		read.log.UnderWay()
		read.log.LongestTimer()
		read.log.End(model.CutOff, "")
		trace := &model.Trace{Dialect: model.Dialect{Features: model.AllFeatures, Slack: tick}, Events: read.log.Events}
		if v := model.Check(trace); v.Outcome == model.Violates && v.Event > len(trace.Describe()) {
			t.Errorf("%+v points past the trace", v)
		}
	})
}

func TestThePageShowsARealRunAndEveryWord(t *testing.T) {
	page, err := os.ReadFile("../../../docs/protocol.md")
	if err != nil {
		t.Fatal(err)
	}
	s := newScript(parse(t, "{tree: {id: root, children: [{id: a}]}, steps: [{do: exit, child: root/a, reason: boom}]}").Plan)
	var shown, sent []string
	var output []byte
	for line := range strings.Lines(string(page)) {
		if text, ok := strings.CutPrefix(line, "> "); ok {
			shown = append(shown, strings.TrimSpace(text))
		} else if text, ok := strings.CutPrefix(line, "< "); ok && !strings.Contains(text, `"ended"`) {
			output = append(output, text...)
		}
	}
	for _, batch := range s.batches {
		for _, c := range append(batch.commands, command{Do: "probe"}) {
			c.Run = 1
			line, _ := json.Marshal(c)
			sent = append(sent, string(line))
		}
	}
	if diff := cmp.Diff(append(sent, `{"run":1,"do":"end"}`), shown); diff != "" {
		t.Error(diff)
	}
	read, err := transcribe(s, output)
	if err != nil {
		t.Fatal(err)
	}
	read.log.End(model.Finished, "")
	trace := &model.Trace{Dialect: model.Dialect{Features: model.AllFeatures, Slack: tick}, Events: read.log.Events}
	if v := model.Check(trace); v.Outcome != model.Conforms || len(trace.Events) < 10 {
		t.Errorf("%+v\n%s", v, listing(trace))
	}
	for _, word := range slices.Concat((model.AllFeatures &^ (model.HasBackoff | model.HasRestartDelay | model.HasBackoffForever)).Words(), model.Words[model.Status](), model.Words[model.Op]()) {
		if !bytes.Contains(page, []byte("`"+word+"`")) {
			t.Errorf("the page does not explain %s", word)
		}
	}
}
