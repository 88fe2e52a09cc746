package scenarios_test

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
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
