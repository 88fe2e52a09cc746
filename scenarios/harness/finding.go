package harness

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"github.com/supsim/supsim/model"
)

// Finding is a run that is shown to the user, and stands for all those like it: the failures that have one cause,
// or the runs of one scenario or outline. One that was read from a result's file has no trace and no tree.
type Finding struct {
	*Run
	Index int              // of the run, counted from 0; negative for a scenario of a search's Suite
	Count int64            // how many runs it stands for
	Also  map[string]int64 // how many of those broke each other rule
	Needs model.Features   // what it takes to show the cause, as far as shrinking tells

	Title   string
	Origin  string   // a sentence on where it was found
	Lacks   []string // for a scenario that was not played, what the implementation lacks
	Outline []string // for an outline of [Harness.Explore]
	RealVM  string   // what [Harness.Reproduce] says

	// Whoever saves it fills these in.
	File, Page       string
	Replay, Unshrunk string // the commands that play it again, and that play it as it was found

	children, steps int // of one that was read
	shrunk          bool
	scenario        int          // which of several, where each has findings of its own
	limits          model.Limits // that rule out every one of the runs with its cause
}

// Status is what became of a rule, a situation, a property or a scenario.
type Status string

// The statuses. Of two for the same thing, the later holds for the runs of both.
const (
	Unsupported Status = "unsupported"
	NotReached  Status = "not reached"
	reached     Status = "reached"
	Passed      Status = "passed"
	notTried    Status = "not tried"
	deviating   Status = "deviates"
	Waived      Status = "waived"
	NoVerdict   Status = "unknown"
	Failed      Status = "failed"
)

var statuses = []Status{Unsupported, NotReached, reached, Passed, notTried, deviating, Waived, NoVerdict, Failed}

// Status says what became of the finding's run.
func (f *Finding) Status() Status {
	if len(f.Lacks) > 0 {
		return Unsupported
	}
	return f.status()
}

func (r *Run) status() Status {
	switch {
	case r.Verdict.Outcome == model.Conforms:
		return Passed
	case r.Verdict.Outcome == model.Unknown:
		return NoVerdict
	case slices.Contains(r.Waived, r.Verdict.Rule) || r.isAccepted():
		return Waived
	}
	return Failed
}

// outranks reports whether a run needs to be seen more than another, which may be nil.
func (r *Run) outranks(other *Run) bool {
	return other == nil || slices.Index(statuses, r.status()) > slices.Index(statuses, other.status())
}

// Rules says how many of the runs broke each rule.
func (f *Finding) Rules() map[string]int64 {
	own := f.Count
	for _, count := range f.Also {
		own -= count
	}
	return addCounts(map[string]int64{f.Verdict.Rule: own}, f.Also)
}

// add counts more runs, which are given by the rule that they broke.
func (f *Finding) add(rule string, runs int64) {
	if f.Count += runs; rule != f.Verdict.Rule && runs > 0 {
		f.Also = addCounts(f.Also, map[string]int64{rule: runs})
	}
}

func addCounts[K comparable](sum, counts map[K]int64) map[K]int64 {
	if sum == nil {
		return maps.Clone(counts)
	}
	for name, n := range counts {
		sum[name] += n
	}
	return sum
}

// The JSON of a finding, which docs/commands.md describes.
type (
	failureJSON struct {
		Rule     string   `json:"rule"`
		Seed     uint64   `json:"seed"`
		File     string   `json:"file"`
		Scenario string   `json:"scenario,omitempty"`
		Run      int      `json:"run"`
		Count    int64    `json:"count"`
		Children int      `json:"children"`
		Steps    int      `json:"steps"`
		Event    int      `json:"event"`
		Allowed  []string `json:"allowed,omitempty"`
		Played   int      `json:"played,omitempty"`
		Failed   int      `json:"reproduced,omitempty"`
		Replay   string   `json:"replay,omitempty"`
		Unshrunk string   `json:"unshrunk,omitempty"`

		What        string           `json:"what,omitempty"`
		Why         string           `json:"why,omitempty"`
		Hint        string           `json:"hint,omitempty"`
		Advice      []string         `json:"advice,omitempty"`
		Also        map[string]int64 `json:"also,omitempty"`
		ExplainedBy []string         `json:"explained_by,omitempty"`
		Causes      []string         `json:"causes,omitempty"`
		Needs       []string         `json:"needs,omitempty"`
		RealVM      string           `json:"real_vm,omitempty"`
	}
	unknownJSON struct {
		Seed   uint64 `json:"seed"`
		Run    int    `json:"run"`
		Why    string `json:"why"`
		Replay string `json:"replay,omitempty"`
	}
)

// MarshalJSON leaves out the scenario and the trace, which the finding's file holds.
func (f *Finding) MarshalJSON() ([]byte, error) {
	v := &f.Verdict
	if v.Outcome == model.Unknown {
		return marshal(unknownJSON{f.Seed, f.Index, v.Why, f.Replay})
	}
	children, steps := f.children, f.steps
	if f.Scenario.Tree != nil {
		children, steps = f.Size()
	}
	return marshal(failureJSON{
		Rule: v.Rule, Seed: f.Seed, File: f.File, Scenario: f.Scenario.Name, Run: f.Index, Count: max(f.Count, 1),
		Children: children, Steps: steps, Event: v.Event, Allowed: v.Allowed, Played: f.Played, Failed: f.Failed,
		Replay: f.Replay, Unshrunk: f.Unshrunk, What: v.What, Why: v.Why, Hint: f.Hint, Advice: f.Advice, Also: f.Also,
		ExplainedBy: model.Profile{Deviations: v.Deviations}.Names(), Causes: v.Causes, Needs: f.Needs.Words(),
		RealVM: f.realVM(),
	})
}

// marshal leaves the < and & of a command as they are.
func marshal[T failureJSON | unknownJSON](value T) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return text.Bytes(), err
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (f *Finding) UnmarshalJSON(data []byte) error {
	var j failureJSON
	if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	verdict := model.Verdict{Outcome: model.Violates, Rule: j.Rule, Event: j.Event, Allowed: j.Allowed, What: j.What, Why: j.Why, Causes: j.Causes}
	if j.Rule == "" {
		verdict.Outcome = model.Unknown
	}
	for _, name := range j.ExplainedBy {
		entry, _ := model.FindEntry(name)
		verdict.Deviations |= entry.Profile.Deviations
	}
	*f = Finding{
		Run:   &Run{Seed: j.Seed, Verdict: verdict, Hint: j.Hint, Advice: j.Advice, Played: j.Played, Failed: j.Failed},
		Index: j.Run, Count: j.Count, Also: j.Also, RealVM: j.RealVM, File: j.File, Replay: j.Replay, Unshrunk: j.Unshrunk,
		children: j.Children, steps: j.Steps,
	}
	f.Scenario.Name, f.Summary = j.Scenario, f.summary()
	for _, word := range j.Needs {
		feature, _ := model.AllFeatures.Find(word)
		f.Needs |= feature
	}
	return nil
}
