// Package junit writes results as the JUnit XML that CI systems read.
//
// It is public only so that cmd/simrun can import it. It is no API, and may change in any version.
package junit

import (
	"encoding/xml"
	"fmt"
	"io"
	"time"
	"unicode"

	"github.com/supsim/supsim/scenarios/spelling"
)

// Suite is a group of cases, such as one command's results for one implementation.
type Suite struct {
	Name       string
	Time       time.Duration // 0 stands for the sum of the cases' times
	Properties []Property
	Cases      []Case
}

// Property is a fact about a whole suite, such as its seed.
type Property struct{ Name, Value string }

// Case is one scenario, or one rule.
type Case struct {
	Name   string
	File   string // the scenario's file, if it has one
	Time   time.Duration
	Status Status
	// The rest explains any status but Passed.
	Type    string // the broken rule
	Message string // one line
	Detail  string // the whole report
}

// Status is how a case ended.
type Status uint8

// The ends of a case.
const (
	Passed    Status = iota
	Failed           // a violation, or an outline that was not the expected one
	NoVerdict        // JUnit's error
	Skipped          // unsupported, not reached or waived
)

// Write writes one XML document. Characters that XML cannot hold are spelled as Go escapes, such as \x00.
func Write(w io.Writer, suites ...Suite) error {
	var root xmlSuites
	for _, suite := range suites {
		element := suiteElement(suite)
		root.add(element.totals)
		root.Suites = append(root.Suites, element)
	}
	document, err := xml.MarshalIndent(root, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, document)
	return err
}

func suiteElement(suite Suite) xmlSuite {
	element := xmlSuite{Name: printable(suite.Name)}
	if len(suite.Properties) > 0 {
		element.Properties = &xmlProperties{}
	}
	for _, p := range suite.Properties {
		element.Properties.List = append(element.Properties.List, xmlProperty{printable(p.Name), printable(p.Value)})
	}
	names := distinctNames(suite.Cases)
	for i, c := range suite.Cases {
		test := xmlCase{Name: names[i], Class: element.Name, File: printable(c.File), Time: seconds(c.Time)}
		note := &xmlNote{Type: printable(c.Type), Message: printable(c.Message), Detail: printable(c.Detail)}
		one := totals{Tests: 1, Time: test.Time}
		switch c.Status {
		case Passed:
		case Failed:
			test.Failure, one.Failures = note, 1
		case Skipped:
			note.Type = "" // strict readers allow a skip no type
			test.Skipped, one.Skipped = note, 1
		default:
			test.Error, one.Errors = note, 1
		}
		element.add(one)
		element.Cases = append(element.Cases, test)
	}
	if suite.Time != 0 {
		element.Time = seconds(suite.Time)
	}
	return element
}

// distinctNames numbers the cases that repeat a name, as CI systems take those for reruns of one test.
func distinctNames(cases []Case) []string {
	names, taken, repeats := make([]string, len(cases)), map[string]bool{}, map[string]int{}
	for i, c := range cases {
		names[i] = printable(c.Name)
		taken[names[i]] = true
	}
	for i, name := range names {
		if repeats[name]++; repeats[name] == 1 {
			continue
		}
		for n := repeats[name]; taken[names[i]]; n++ {
			names[i] = fmt.Sprintf("%s (%d)", name, n)
		}
		taken[names[i]] = true
	}
	return names
}

// printable keeps ids apart that encoding/xml would turn into the same U+FFFD, and keeps
// terminal controls out of the CI logs that echo the report.
func printable(text string) string {
	return spelling.Escape(text, func(r rune) bool {
		return r == 0xFFFE || r == 0xFFFF || unicode.IsControl(r) && r != '\n' && r != '\t'
	})
}
