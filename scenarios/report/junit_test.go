package report

import (
	"bytes"
	"encoding/xml"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
)

func junitOf(t rapid.TB, r *Report) *bytes.Buffer {
	var file bytes.Buffer
	if err := r.writeJUnit(&file); err != nil {
		t.Fatal(err)
	}
	return &file
}

func TestJUnitCountsEachKindOfCase(t *testing.T) {
	r := &Report{Command: "conform", Impl: "sim:erlang", Interrupted: true, Seconds: 2.5}
	r.Rules = []harness.Coverage{{Name: "a", Status: harness.Passed}, {Name: "a", Status: harness.Failed}, {Name: "b", Status: harness.Waived}}
	text := junitOf(t, r).String()
	for _, want := range []string{
		`<testsuites tests="4" failures="1" errors="1" skipped="1" time="2.500">`,
		`<testcase name="a (2)" classname="simrun conform sim:erlang"`, `<skipped message="waived">`, `<error message="the work was interrupted">`,
	} {
		if !strings.Contains(text, want) {
			t.Errorf("it lacks %s:\n%s", want, text)
		}
	}
}

// roundTrip puts text in every field, and returns what an XML reader gets.
func roundTrip(t rapid.TB, text string) string {
	run := &harness.Run{Trace: new(model.Trace), Verdict: model.Verdict{Outcome: model.Violates, Rule: text, Event: -1}, Summary: text}
	r := &Report{Command: text, Impl: text}
	r.Cases = []*harness.Finding{{Run: run, Title: text, File: text, Origin: text}}
	file := junitOf(t, r)
	var read struct {
		Cases []struct {
			Name    string `xml:"name,attr"`
			Failure struct {
				Message string `xml:"message,attr"`
			} `xml:"failure"`
		} `xml:"testsuite>testcase"`
	}
	if err := xml.Unmarshal(file.Bytes(), &read); err != nil {
		t.Fatalf("%v in\n%s", err, file)
	}
	if len(read.Cases) != 1 || read.Cases[0].Name != read.Cases[0].Failure.Message {
		t.Fatalf("%q was read as %q", text, read.Cases)
	}
	return read.Cases[0].Name
}

func TestTextStaysText(t *testing.T) {
	for text, want := range map[string]string{
		`"/></testcase><testcase name="x">]]>&amp;<!--`: `"/></testcase><testcase name="x">]]>&amp;<!--`,
		"数据库\n\tשרת 🔥":                                  "数据库\n\tשרת 🔥",
		"\x00\x1b[31m\r\u009b\xff\uffff":                `\x00\x1b[31m\r\u009b\xff\uffff`,
	} {
		if got := roundTrip(t, text); got != want {
			t.Errorf("%q was read as %q, want %q", text, got, want)
		}
	}
}

func TestAnyBytesGiveValidXML(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		roundTrip(t, rapid.String().Draw(t, "text")+string(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes")))
	})
}
