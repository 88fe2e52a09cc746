package page

import (
	"cmp"
	"slices"

	"github.com/supsim/supsim/model"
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
	Timeline *timelineView `json:"timeline"`
}

type ruleView struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Status  string `json:"status"`
	Runs    int    `json:"runs"`
	Note    string `json:"note"`
}

// outcomes is in the order in which the page lists runs.
var outcomes = []string{"violates", "differs", "unknown", "conforms"}

func (r Run) outcome() string {
	switch {
	case r.Verdict.Outcome == model.Violates:
		return "violates"
	case r.Mismatch != "":
		return "differs"
	case r.Verdict.Outcome == model.Conforms && r.Trace != nil:
		return "conforms"
	}
	return "unknown"
}

func newReportView(report Report) reportView {
	rules := map[string]model.Rule{}
	for _, rule := range model.Rules() {
		rules[rule.Name] = rule
	}
	view := reportView{
		Title: line(cmp.Or(report.Title, "simrun")), Facts: lines(report.Facts), Runs: []runView{}, Rules: []ruleView{},
	}
	runs := slices.Clone(report.Runs)
	slices.SortStableFunc(runs, func(a, b Run) int {
		return cmp.Compare(slices.Index(outcomes, a.outcome()), slices.Index(outcomes, b.outcome()))
	})
	room := maxPageEvents
	for _, run := range runs {
		shown := newRunView(run, rules[run.Verdict.Rule])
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
			room -= len(shown.Timeline.Events)
		}
		view.Runs = append(view.Runs, shown)
	}
	for _, row := range report.Rules {
		view.Rules = append(view.Rules, ruleView{line(row.Rule), rules[row.Rule].Summary, line(row.Status), row.Runs, line(row.Note)})
	}
	return view
}

func newRunView(run Run, rule model.Rule) runView {
	return runView{
		Title:    line(run.Title),
		Outcome:  run.outcome(),
		Rule:     line(run.Verdict.Rule),
		Summary:  block(cmp.Or(rule.Summary, run.Summary)),
		Detail:   rule.Detail,
		What:     block(run.Verdict.What),
		Allowed:  lines(run.Verdict.Allowed),
		Waits:    lines(run.Verdict.Waits),
		Notes:    slices.DeleteFunc([]string{block(run.Verdict.Why), block(run.Hint), block(run.Note)}, func(note string) bool { return note == "" }),
		Mismatch: block(run.Mismatch),
		Scenario: block(run.Scenario),
		Replay:   line(run.Replay),
	}
}
