package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// SaveJUnit writes the report as the XML that CI systems read, with a case for each rule, scenario or outline.
// Characters that XML cannot hold are spelled as Go escapes, such as \x00.
func (r *Report) SaveJUnit(path string) error { return save(path, r.writeJUnit) }

func (r *Report) writeJUnit(w io.Writer) error {
	suite := xmlSuite{Name: printable("simrun " + r.Command), Cases: r.junitCases()}
	if r.Impl != "" {
		suite.Properties = append(suite.Properties, xmlProperty{"impl", printable(r.Title())})
	}
	if r.Seed != nil {
		suite.Properties = append(suite.Properties, xmlProperty{"seed", strconv.FormatUint(*r.Seed, 10)})
	}
	suite.Properties = append(suite.Properties, xmlProperty{"runs", strconv.FormatInt(r.Runs, 10)})
	suite.Tests, suite.Time = len(suite.Cases), seconds(r.Seconds)
	numberRepeats(suite.Cases)
	for i := range suite.Cases {
		c := &suite.Cases[i]
		c.Class = strings.TrimSpace(suite.Name + " " + printable(r.Impl)) // one job may test several implementations
		switch {
		case c.Failure != nil:
			suite.Failures++
		case c.Error != nil:
			suite.Errors++
		case c.Skipped != nil:
			suite.Skipped++
		}
	}
	document, err := xml.MarshalIndent(xmlSuites{totals: suite.totals, Suite: suite}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, document)
	return err
}

func (r *Report) junitCases() (cases []xmlCase) {
	for _, row := range r.Rules {
		cases = append(cases, r.ruleCase(row))
	}
	for _, f := range r.Cases {
		if r.Rules == nil && (f.Trace != nil || len(f.Lacks) > 0) {
			cases = append(cases, caseOf(f))
		}
	}
	if open := r.leftOpen(); open != "" {
		cases = append(cases, xmlCase{Name: "every run has a verdict", Error: noteOf("", open, r.Error)})
	}
	return cases
}

// leftOpen says why not everything has a verdict, unless a case says so already.
func (r *Report) leftOpen() string {
	told := slices.ContainsFunc(r.Cases, func(f *harness.Finding) bool { return f.Status() == harness.NoVerdict })
	if told && r.Error == "" && !r.Interrupted && r.Undecided == "" {
		return ""
	}
	return r.open()
}

func (r *Report) ruleCase(row harness.Coverage) xmlCase {
	c := xmlCase{Name: printable(row.Name)}
	switch row.Status {
	case harness.Passed:
	case harness.Failed:
		detail := ""
		for _, f := range r.Failures {
			if f.Rules()[row.Name] > 0 {
				c.File, detail = cmp.Or(c.File, printable(f.File)), detail+describe(f, false)
			}
		}
		rule, _ := findRule(row.Name)
		c.Failure = noteOf(row.Name, cmp.Or(rule.Summary, row.Name), detail)
	default:
		c.Skipped = noteOf("", string(row.Status), r.Untried[row.Name])
	}
	return c
}

func caseOf(f *harness.Finding) xmlCase {
	c := xmlCase{Name: printable(f.Title), File: printable(f.File)}
	switch f.Status() {
	case harness.Unsupported:
		c.Skipped = noteOf("", "unsupported: needs "+strings.Join(f.Lacks, ", "), "")
	case harness.Waived:
		c.Skipped = noteOf("", f.Verdict.Rule+" is waived", "")
	case harness.NoVerdict:
		c.Error = noteOf("", f.Verdict.Why, describe(f, false))
	case harness.Failed:
		c.Failure = noteOf(f.Verdict.Rule, f.Summary, describe(f, false))
	default:
	}
	return c
}

func noteOf(rule, message, detail string) *xmlNote {
	return &xmlNote{Type: printable(rule), Message: printable(message), Detail: printable(detail)}
}

// numberRepeats numbers the cases that repeat a name, as CI systems take those for reruns of one test.
func numberRepeats(cases []xmlCase) {
	taken, repeats := map[string]bool{}, map[string]int{}
	for _, c := range cases {
		taken[c.Name] = true
	}
	for i, c := range cases {
		if repeats[c.Name]++; repeats[c.Name] == 1 {
			continue
		}
		for n := repeats[c.Name]; taken[cases[i].Name]; n++ {
			cases[i].Name = fmt.Sprintf("%s (%d)", c.Name, n)
		}
		taken[cases[i].Name] = true
	}
}

// printable keeps ids apart that encoding/xml would turn into the same U+FFFD, and keeps
// terminal controls out of the CI logs that echo the report.
func printable(text string) string {
	return spelling.Escape(text, func(r rune) bool {
		return r == 0xFFFE || r == 0xFFFF || unicode.IsControl(r) && r != '\n' && r != '\t'
	})
}
