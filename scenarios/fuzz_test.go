package scenarios_test

import (
	"strings"
	"testing"
	"unicode"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

func checkMessage(t *testing.T, file string, err error) {
	t.Helper()
	for line := range strings.SplitSeq(err.Error(), "\n") {
		if !strings.HasPrefix(line, file+":") || strings.ContainsFunc(line, unicode.IsControl) {
			t.Fatalf("the error %q does not name the file, or is not safe to print", err)
		}
	}
}

// Whatever loads is valid and can be saved; whatever does not gets a message.
func FuzzParse(f *testing.F) {
	f.Add([]byte(readFile(f, "testdata/every-key.yaml")))
	f.Add([]byte(readFile(f, "testdata/properties.yaml")))
	for _, text := range respelled() {
		f.Add([]byte(text))
	}
	for _, m := range append(otherMistakes, shapeMistakes...) {
		f.Add([]byte(m.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		found, err := scenarios.Parse("in", data)
		if err != nil {
			checkMessage(t, "in", err)
		}
		for _, s := range found {
			if err := scenarios.Validate(s.Plan); err != nil {
				t.Fatal(err)
			}
			scenarios.Lint(s.Tree)
			roundTrip(t, s)
		}
	})
}

// Whatever loads can be saved, outlined and judged.
func FuzzParseTrace(f *testing.F) {
	for _, text := range asSaved(readFile(f, "testdata/by-hand.jsonl")) {
		f.Add([]byte(text))
	}
	for _, m := range traceMistakes {
		f.Add([]byte(m.text))
	}
	f.Add([]byte(readFile(f, "testdata/calls.jsonl")))
	f.Fuzz(func(t *testing.T, data []byte) {
		trace, err := scenarios.ParseTrace("in", data)
		if err != nil {
			checkMessage(t, "in", err)
			return
		}
		traceRoundTrip(t, trace)
		scenarios.Outline(trace)
		model.Check(trace)
	})
}
