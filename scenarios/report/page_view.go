package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

// These limits keep a page quick to open. The page says what they left out.
const (
	maxRunEvents  = 5_000
	maxPageEvents = 200_000
)

// The views are the page's data. assets/view.js declares the same types for the script.
type reportView struct {
	Title string     `json:"title"`
	Facts []string   `json:"facts"`
	Runs  []runView  `json:"runs"`
	Rules []ruleView `json:"rules"`
}

type runView struct {
	Title    string        `json:"title"`
	Outcome  string        `json:"outcome"`
	Rule     string        `json:"rule"`
	Summary  string        `json:"summary"`
	Detail   string        `json:"detail"`
	What     string        `json:"what"`
	Allowed  []string      `json:"allowed"`
	Waits    []string      `json:"waits"`
	Notes    []string      `json:"notes"`
	Mismatch string        `json:"mismatch"`
	Scenario string        `json:"scenario"`
	Replay   string        `json:"replay"`
	Unshrunk string        `json:"unshrunk"`
	GaveUp   []string      `json:"gaveUp"`
	Decided  int           `json:"decided"` // the event of the whole trace at which the first supervisor had to give up
	Also     []string      `json:"also"`    // the other rules that its cause breaks
	File     *fileView     `json:"file"`
	Timeline *timelineView `json:"timeline"`
}

type ruleView struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Status  string `json:"status"`
	Runs    int64  `json:"runs"` // that tested it
	Broken  int64  `json:"broken"`
	Run     int    `json:"run"` // the finding that it leads to, or none
}

// outcomes is in the order in which the page lists runs.
var outcomes = []string{"violates", "differs", "unknown", "conforms"}

func outcomeOf(f *harness.Finding) string {
	switch {
	case f.Verdict.Outcome == model.Violates:
		return "violates"
	case f.Verdict.Rule == harness.RuleExpect:
		return "differs"
	case f.Verdict.Outcome == model.Conforms && f.Trace != nil:
		return "conforms"
	}
	return "unknown"
}

func newReportView(p page) reportView {
	rules := map[string]model.Rule{}
	for _, rule := range model.Rules() {
		rules[rule.Name] = rule
	}
	view := reportView{
		Title: line(cmp.Or(p.title, "simrun")), Facts: lines(p.facts), Runs: []runView{}, Rules: []ruleView{},
	}
	runs := slices.Clone(p.findings)
	slices.SortStableFunc(runs, func(a, b *harness.Finding) int {
		return cmp.Compare(slices.Index(outcomes, outcomeOf(a)), slices.Index(outcomes, outcomeOf(b)))
	})
	room := maxPageEvents
	for _, run := range runs {
		shown := newRunView(run, rules[run.Verdict.Rule])
		if shown.File = p.fileOf(run); shown.File != nil && shown.File.Replay != "" {
			shown.Scenario = block(shown.File.Text)
		}
		switch {
		case run.Trace == nil || len(run.Trace.Events) == 0:
		case room <= 0:
			shown.Notes = append(shown.Notes, "This page has no room for another timeline. Play the run alone to see it.")
		default:
			marked := none
			if run.Verdict.Outcome == model.Violates || run.Verdict.Late {
				marked = run.Verdict.Event
			}
			shown.Timeline = newTimelineView(run.Trace, marked, maxRunEvents)
			if missing := run.Verdict.Missing; missing != "" && marked != none {
				shown.Timeline.markMissing(missing, run.Verdict.What)
			}
			shown.Timeline.addOutages(run.Outages(), run.Trace.Events)
			room -= len(shown.Timeline.Events)
		}
		view.Runs = append(view.Runs, shown)
	}
	for _, row := range p.rules {
		view.Rules = append(view.Rules, p.newRuleView(row, rules[row.Name], runs))
	}
	return view
}

// newRuleView leads a broken rule to the finding that is named after it, or else to the first that also breaks it.
func (p page) newRuleView(row harness.Coverage, rule model.Rule, runs []*harness.Finding) ruleView {
	view := ruleView{Name: line(row.Name), Summary: rule.Summary, Status: line(string(row.Status)), Runs: row.Runs, Broken: p.waived[row.Name], Run: none}
	for i, f := range slices.Backward(runs) {
		if count, breaks := f.Rules()[row.Name]; breaks && outcomeOf(f) == "violates" {
			if view.Broken += count; view.Run == none || f.Verdict.Rule == row.Name || runs[view.Run].Verdict.Rule != row.Name {
				view.Run = i
			}
		}
	}
	return view
}

func newRunView(f *harness.Finding, rule model.Rule) runView {
	note, scenario := f.Origin, ""
	if len(f.Lacks) > 0 {
		note = "It needs " + strings.Join(f.Lacks, ", ") + "."
	} else if f.Failed > 0 {
		note = strings.TrimSpace(fmt.Sprintf("%s It reproduced in %d of %d playings.", note, f.Failed, f.Played))
	}
	if f.Scenario.Tree != nil {
		scenario = string(scenarios.Marshal(f.Scenario))
	} else {
		scenario = strings.Join(f.Timeline(), "\n")
	}
	gaveUp, decided := f.WhyGaveUp()
	what, why := f.Verdict.What, f.Verdict.Why
	if what == "" && f.Verdict.Outcome == model.Violates {
		what, why = why, ""
	}
	return runView{
		Title:    line(cmp.Or(f.Title, f.Verdict.Rule)),
		Outcome:  outcomeOf(f),
		Rule:     line(f.Verdict.Rule),
		Summary:  block(cmp.Or(rule.Summary, f.Summary)),
		Detail:   rule.Detail,
		What:     block(what),
		Allowed:  lines(f.Verdict.Allowed),
		Waits:    lines(f.Verdict.Waits),
		Notes:    slices.DeleteFunc([]string{block(why), block(strings.Join(f.Advice, "\n")), block(f.Hint), block(note)}, func(note string) bool { return note == "" }),
		Mismatch: block(f.Mismatch()),
		Scenario: block(scenario),
		Replay:   line(f.Replay),
		Unshrunk: line(f.Unshrunk),
		Decided:  decided,
		GaveUp:   lines(gaveUp),
		Also:     lines(slices.Sorted(maps.Keys(f.Also))),
	}
}
