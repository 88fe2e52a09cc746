package scenarios_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/supsim/supsim/scenarios"
)

// schemaCheck returns a function that checks one YAML or JSON document as an editor would.
func schemaCheck(t *testing.T) func(text string) error {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("../docs/scenario.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(text string) error {
		var doc any
		if err := yaml.Unmarshal([]byte(text), &doc); err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		data, err := json.Marshal(doc)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if doc, err = jsonschema.UnmarshalJSON(bytes.NewReader(data)); err != nil {
			t.Fatal(err)
		}
		return schema.Validate(doc)
	}
}

func TestSchemaAcceptsTheSuiteAndTheRecordings(t *testing.T) {
	check := schemaCheck(t)
	files, err := filepath.Glob("suite/*.yaml")
	if err != nil || len(files) < 59 {
		t.Fatalf("found %d files, error %v", len(files), err)
	}
	for _, file := range append(files, "testdata/every-key.yaml") {
		if err := check(readFile(t, file)); err != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
	for line := range strings.Lines(readFile(t, "../testdata/otp-cases/random.jsonl")) {
		if err := check(line); err != nil {
			t.Errorf("%.40s: %v", line, err)
		}
	}
}

func TestSchemaRefusesWhatTheReaderRefuses(t *testing.T) {
	check := schemaCheck(t)
	for _, m := range shapeMistakes {
		if check(m.text) == nil {
			t.Errorf("the schema accepts %q", m.text)
		}
	}
}

// The keys and values that an edit may write anywhere in a file.
var (
	editKeys = strings.Fields(`version name defaults max_starts tree properties steps expect failure id type restart shutdown significant
		strategy intensity period max_restarts max_seconds auto_shutdown max_children children on_start on_shutdown backoff after call result
		exit reason min max factor jitter retry_first_start forever do child sup from spec for settle survives runs only_while stops_within under
		outage crashes count size start_takes seed schedule rule x-note bogus`)
	editValues = []string{
		`0`, `1`, `3`, `-1`, `0.5`, `"2"`, `true`, `"yes"`, `null`, `""`, `[]`, `{}`, `"0s"`, `"2s"`, `"1m30s"`, `"5 seconds"`, `"root"`, `"root/a"`, `"a/"`,
		`"ok"`, `":ok"`, `"error"`, `"hang"`, `"obey"`, `"parent"`, `"worker"`, `"supervisor"`, `":supervisor"`, `"transient"`, `"infinity"`, `"elixir"`,
		`"one_for_all"`, `"never"`, `"kill"`, `"stop"`, `"reload"`, `"start_child"`, `["ok"]`, `{"id": "z"}`, `[{"id": "z"}]`, `{"result": "obey"}`,
		`{"shutdown": null, "x": null}`, `{"exit": "x"}`, `{"min": "1s", "max": "1s"}`, `{"do": "stop"}`, `{"crashes": "root", "count": 1}`,
	}
	// A schema cannot compare one value with another.
	relation = regexp.MustCompile(`names? no process|" is a (worker|supervisor|pool)(,| in) (and|which|one)|is no pool|less than its min|used twice|` +
		`a reload cannot change (the (id|strategy|type)|whether)|could never fail|size is for a whole pool`)
)

const everyShape = `{"tree": {"id": "root", "strategy": "one_for_one", "children": [
	{"id": "a", "on_start": [{"after": "1s"}], "on_shutdown": [{"after": "1s"}, {"result": "hang"}], "backoff": {"min": "1s", "max": "2s"}},
	{"id": "s", "type": "supervisor", "strategy": "one_for_all", "intensity": 1, "on_start": [{"result": "error"}], "on_shutdown": [{}]}]},
"properties": [{"survives": "root", "under": [{"outage": "root/a", "for": "1s"}, {"crashes": "root/a", "count": 1}]},
	{"runs": "root/a", "only_while": "root/s"}, {"stops_within": "1s"}],
"steps": [{"do": "exit", "child": "root/a", "reason": "x"}, {"do": "wait", "for": "1s"}, {"do": "stop"}, {"do": "delete_child", "sup": "root", "id": "a"},
	{"do": "start_child", "sup": "root", "spec": {"id": "b"}}, {"do": "reload", "sup": "root/s", "spec": {"strategy": "one_for_one"}}],
"failure": {"seed": "1"}}`

func mapsIn(v any) (all []map[string]any) {
	switch v := v.(type) {
	case map[string]any:
		all = append(all, v)
		for _, key := range slices.Sorted(maps.Keys(v)) {
			all = append(all, mapsIn(v[key])...)
		}
	case []any:
		for _, item := range v {
			all = append(all, mapsIn(item)...)
		}
	}
	return all
}

func schemaAgreesWithTheReader(t *testing.T, files int) {
	check, random := schemaCheck(t), rand.New(rand.NewPCG(1, 2))
	decode := func(text string) (v any) {
		if err := json.Unmarshal([]byte(text), &v); err != nil {
			t.Fatal(err)
		}
		return v
	}
	accepted, disagreements := 0, 0
	for range files {
		doc := decode(everyShape)
		var edits []string
		for range 1 + random.IntN(4)/3 {
			all := mapsIn(doc)
			at := all[random.IntN(len(all))]
			key, value := editKeys[random.IntN(len(editKeys))], editValues[random.IntN(len(editValues))]
			if own := slices.Sorted(maps.Keys(at)); len(own) > 0 && random.IntN(3) == 0 {
				key = own[random.IntN(len(own))]
			}
			edits = append(edits, fmt.Sprintf("%s: %s in %.60s", key, value, fmt.Sprint(at)))
			if at[key] = decode(value); random.IntN(20) == 0 {
				delete(at, key)
			}
		}
		if random.IntN(10) == 0 {
			doc = []any{doc}
		}
		text, _ := json.Marshal(doc)
		_, byReader := scenarios.Parse("in.json", text)
		bySchema := check(string(text))
		if byReader == nil {
			accepted++
		}
		if (byReader == nil) != (bySchema == nil) && (byReader == nil || !relation.MatchString(byReader.Error())) {
			t.Errorf("after %q\nthe reader says: %v\nthe schema says: %.300v", edits, byReader, bySchema)
			if disagreements++; disagreements == 10 {
				return
			}
		}
	}
	t.Logf("both accept %d of %d files", accepted, files)
	if accepted < files/40 {
		t.Errorf("only %d of %d files are valid", accepted, files)
	}
}

func TestSchemaAgreesWithTheReader(t *testing.T) { schemaAgreesWithTheReader(t, 600) }

func TestLongSchemaAgreesWithTheReader(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
	schemaAgreesWithTheReader(t, 30_000)
}
