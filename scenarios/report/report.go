// Package report renders a [harness.Result]: as text on a [Console], as JSON, as JUnit XML, or as a page with a timeline.
// It also reads the JSON back, to merge a search's shards and to resume one.
package report

import (
	"bytes"
	"encoding/json"
	"io"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// version is that of the JSON object.
const version = 1

// Report is a result, with what was asked for. docs/commands.md describes its JSON.
type Report struct {
	Simrun      string  `json:"simrun"`
	Command     string  `json:"command"`
	Impl        string  `json:"impl,omitempty"`
	ImplVersion string  `json:"impl_version,omitempty"`
	Seed        *uint64 `json:"seed,omitempty"`

	Error       string  `json:"error,omitempty"`
	Interrupted bool    `json:"interrupted,omitempty"`
	Seconds     float64 `json:"seconds"`
	PeakMemory  uint64  `json:"peak_memory"`
	harness.Result

	Profile  []string  `json:"profile,omitempty"` // that was in force
	Search   *Settings `json:"search,omitempty"`
	Exact    *bool     `json:"exact,omitempty"` // of a replay
	Warnings []string  `json:"warnings,omitempty"`

	Declared    model.Profile        `json:"-"` // the part of Profile that the user gave
	Waivers     []string             `json:"-"`
	Acceptances []scenarios.Accepted `json:"-"`
	LearnedFile string               `json:"-"` // that the learned profile was written to
	FailFast    bool                 `json:"-"`
	OfTree      bool                 `json:"-"` // Rules are the properties of a tree
	// ReplayFile, if set, spells the command that replays a failure from a file. A page needs it to stand alone.
	ReplayFile func(path string) string `json:"-"`

	listings
}

// Settings holds what decides the runs of a search, and where it stopped.
type Settings struct {
	Total    int      `json:"total"` // 0 if only time bounds it
	Shard    int      `json:"shard"`
	Shards   int      `json:"shards"`
	Next     int      `json:"next"`
	Seconds  float64  `json:"duration,omitempty"`
	Schedule string   `json:"schedule"`
	Without  []string `json:"without,omitempty"`
	Waive    []string `json:"waive,omitempty"`
	Profile  []string `json:"profile,omitempty"`
}

// listings is what a [Console] has listed beside a result, or in place of one.
type listings struct {
	Learned        []learned       `json:"learned,omitempty"`
	Imported       *imported       `json:"imported,omitempty"`
	BreakingPoints []breakingPoint `json:"breaking_points,omitempty"`
	Trees          []lintedTree    `json:"trees,omitempty"`
	ProfileEntries []Entry         `json:"profile_entries,omitempty"`
	Entries        []Entry         `json:"entries,omitempty"`

	noVerdict bool // the command judges nothing
}

// Verdict sums the report up.
func (r *Report) Verdict() model.Outcome {
	switch {
	case len(r.Failures) > 0:
		return model.Violates
	case r.open() != "":
		return model.Unknown
	}
	return model.Conforms
}

// open says why not everything has a verdict, or returns "".
func (r *Report) open() string {
	switch {
	case r.Interrupted:
		return "the work was interrupted"
	case r.Open() == "" && r.Error != "":
		return "not everything was played"
	}
	return r.Open()
}

// Title names the implementation, with its version if it has one.
func (r *Report) Title() string {
	if r.ImplVersion == "" {
		return r.Impl
	}
	return r.Impl + " (" + r.ImplVersion + ")"
}

func (r *Report) staleWaivers() []string {
	return slices.DeleteFunc(slices.Clone(r.Waivers), func(rule string) bool { return r.Waived[rule] > 0 })
}

// shown lists the runs that a page shows.
func (r *Report) shown() []*harness.Finding {
	if r.Rules == nil {
		return r.Cases
	}
	if r.FirstUnknown == nil || r.explainsUnknown() {
		return r.Failures
	}
	return append(slices.Clip(r.Failures), r.FirstUnknown)
}

// explainsUnknown reports whether the first run with no verdict is only late, under a rule that is known to be broken.
func (r *Report) explainsUnknown() bool {
	return r.Rules != nil && slices.ContainsFunc(r.Failures, func(f *harness.Finding) bool { return f.Rules()[r.FirstUnknown.Verdict.Rule] > 0 })
}

// scenarioJSON is what became of one scenario.
type scenarioJSON struct {
	Name   string         `json:"name"`
	File   string         `json:"file,omitempty"`
	Status harness.Status `json:"status"`
	Needs  []string       `json:"needs,omitempty"`
	Root   string         `json:"root,omitempty"`
	Notes  []string       `json:"notes,omitempty"`
	Ending string         `json:"ending,omitempty"`
	Waits  []string       `json:"waits,omitempty"`
}

// WriteJSON writes the report as one object.
func (r *Report) WriteJSON(w io.Writer) error {
	whole := struct {
		Version int    `json:"version"`
		Verdict string `json:"verdict,omitempty"`
		Report
		StaleWaivers []string       `json:"stale_waivers,omitempty"`
		Scenarios    []scenarioJSON `json:"scenarios,omitempty"`
		Outlines     [][]string     `json:"outlines,omitempty"`
	}{Version: version, Report: *r, StaleWaivers: r.staleWaivers()}
	if whole.Failures = append([]*harness.Finding{}, r.Failures...); !r.noVerdict {
		whole.Verdict = r.Verdict().String()
	}
	if r.Search == nil { // only merge and --resume read it
		whole.Grouping = harness.Result{}.Grouping
	}
	for _, c := range r.Cases {
		switch r.Command {
		case "explore":
			whole.Outlines = append(whole.Outlines, append([]string{}, c.Outline...))
		case "play", "conform":
			entry := scenarioJSON{Name: c.Title, File: c.File, Status: c.Status(), Needs: c.Lacks, Waits: c.Verdict.Waits}
			if entry.Status == harness.Passed {
				if entry.Root, entry.Notes = c.Fate(); c.Ending() != model.Finished {
					entry.Ending = c.Ending().String()
				}
			}
			whole.Scenarios = append(whole.Scenarios, entry)
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(whole)
}

// SaveJSON writes the report to a file, which is replaced as a whole or not at all.
func (r *Report) SaveJSON(path string) error { return save(path, r.WriteJSON) }

func save(path string, write func(io.Writer) error) error {
	var data bytes.Buffer
	if err := write(&data); err != nil {
		return err
	}
	return document.WriteFile(path, data.Bytes())
}

// Misspelt says that text is no valid word of its kind. It names the nearest that is, or lists some if none is near.
func Misspelt(kind, text string, words []string) error { return spelling.Unknown(kind, text, words) }
