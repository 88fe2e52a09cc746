package junit_test

import (
	"bytes"
	"encoding/xml"
	"os"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/supsim/supsim/scenarios/report/junit"
)

func ExampleWrite() {
	_ = junit.Write(os.Stdout, junit.Suite{
		Name:       "conform",
		Properties: []junit.Property{{Name: "seed", Value: "7"}},
		Cases: []junit.Case{
			{Name: "start", File: "start.yaml", Time: 1500 * time.Millisecond},
			{Name: "stop", Time: time.Second, Status: junit.Failed, Type: "stop-order", Message: "a < b", Detail: "a exits"},
			{Name: "slow", Status: junit.NoVerdict, Message: "late"},
			{Name: "pool", Status: junit.Skipped, Type: "pool-stop", Message: "unsupported"},
		},
	}, junit.Suite{Name: "search", Time: time.Minute})
	// Output:
	// <?xml version="1.0" encoding="UTF-8"?>
	// <testsuites tests="4" failures="1" errors="1" skipped="1" time="62.500">
	//   <testsuite name="conform" tests="4" failures="1" errors="1" skipped="1" time="2.500">
	//     <properties>
	//       <property name="seed" value="7"></property>
	//     </properties>
	//     <testcase name="start" classname="conform" file="start.yaml" time="1.500"></testcase>
	//     <testcase name="stop" classname="conform" time="1.000">
	//       <failure type="stop-order" message="a &lt; b">a exits</failure>
	//     </testcase>
	//     <testcase name="slow" classname="conform" time="0.000">
	//       <error message="late"></error>
	//     </testcase>
	//     <testcase name="pool" classname="conform" time="0.000">
	//       <skipped message="unsupported"></skipped>
	//     </testcase>
	//   </testsuite>
	//   <testsuite name="search" tests="0" failures="0" errors="0" skipped="0" time="60.000"></testsuite>
	// </testsuites>
}

// roundTrip puts text in every field, and returns what an XML reader gets.
func roundTrip(t rapid.TB, text string) string {
	var file bytes.Buffer
	err := junit.Write(&file, junit.Suite{
		Name: text, Properties: []junit.Property{{Name: text, Value: text}},
		Cases: []junit.Case{{Name: text, File: text, Status: junit.Failed, Type: text, Message: text, Detail: text}},
	})
	if err != nil {
		t.Fatal(err)
	}
	var read struct {
		Cases []struct {
			Name    string `xml:"name,attr"`
			Failure string `xml:"failure"`
		} `xml:"testsuite>testcase"`
	}
	if err := xml.Unmarshal(file.Bytes(), &read); err != nil {
		t.Fatalf("%v in\n%s", err, &file)
	}
	if len(read.Cases) != 1 || read.Cases[0].Name != read.Cases[0].Failure {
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
