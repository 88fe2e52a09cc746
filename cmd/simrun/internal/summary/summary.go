// Package summary is the result of a command as --json prints it, and as merge and --resume read it back.
package summary

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/supsim/supsim/scenarios/textfile"
)

// Version is the version of the JSON object.
const Version = 1

// Summary is the result of one command. docs/commands.md describes its fields.
type Summary struct {
	Version     int     `json:"version"`
	Simrun      string  `json:"simrun"`
	Command     string  `json:"command"`
	Impl        string  `json:"impl,omitempty"`
	ImplVersion string  `json:"impl_version,omitempty"`
	Seed        *uint64 `json:"seed,omitempty"`

	Verdict     string `json:"verdict,omitempty"`
	Error       string `json:"error,omitempty"`
	Interrupted bool   `json:"interrupted,omitempty"`

	Runs       int64   `json:"runs"`
	Events     int64   `json:"events"`
	Seconds    float64 `json:"seconds"`
	PeakMemory uint64  `json:"peak_memory"`
	Digest     *Digest `json:"digest,omitempty"`

	Failures     []Failure `json:"failures"`
	Unknown      int64     `json:"unknown"`
	FirstUnknown *Unknown  `json:"first_unknown,omitempty"`
	Endless      int64     `json:"endless"`

	Waived       map[string]int64 `json:"waived,omitempty"`
	CutShort     int64            `json:"cut_short,omitempty"`
	Profile      []string         `json:"profile,omitempty"`
	Deviations   map[string]int64 `json:"deviations,omitempty"`
	Learned      []Learned        `json:"learned,omitempty"`
	StaleWaivers []string         `json:"stale_waivers,omitempty"`
	Rules        []Coverage       `json:"rules,omitempty"`
	Situations   []Coverage       `json:"situations,omitempty"`

	Search         *Search         `json:"search,omitempty"`
	Scenarios      []Scenario      `json:"scenarios,omitempty"`
	Exact          *bool           `json:"exact,omitempty"`
	Complete       *bool           `json:"complete,omitempty"`
	Outlines       [][]string      `json:"outlines,omitempty"`
	Imported       *Imported       `json:"imported,omitempty"`
	BreakingPoints []BreakingPoint `json:"breaking_points,omitempty"`
	Warnings       []string        `json:"warnings,omitempty"`
	Trees          []Tree          `json:"trees,omitempty"`
	ProfileEntries []Entry         `json:"profile_entries,omitempty"`
	Entries        []Entry         `json:"entries,omitempty"`
}

// Failure is one finding: the runs that fail for one cause, and the first of them.
type Failure struct {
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
	Hint        string           `json:"hint,omitempty"`
	Also        map[string]int64 `json:"also,omitempty"`
	ExplainedBy []string         `json:"explained_by,omitempty"`
	Causes      []string         `json:"causes,omitempty"`
	Needs       []string         `json:"needs,omitempty"`
	RealVM      string           `json:"real_vm,omitempty"` // of a finding under the scheduler: "shown", "not shown" or "not played"
}

// Learned is an entry that conform --learn proposes, with its example.
type Learned struct {
	Name   string `json:"name"`
	Kind   string `json:"kind"`
	File   string `json:"file"`
	Replay string `json:"replay"`
}

// Unknown is a run with no verdict.
type Unknown struct {
	Seed   uint64 `json:"seed"`
	Why    string `json:"why"`
	Replay string `json:"replay,omitempty"`
}

// Coverage is what became of one rule or situation.
type Coverage struct {
	Name   string `json:"name"`
	Status string `json:"status"`
	Runs   int64  `json:"runs"`
}

// The statuses of a rule, a situation or a scenario.
const (
	Passed      = "passed"
	Reached     = "reached"
	Failed      = "failed"
	Waived      = "waived"
	Deviates    = "deviates"
	Unsupported = "unsupported"
	NotReached  = "not reached"
	NoVerdict   = "unknown"
)

// Search holds what decides the runs of a search, and where it stopped.
type Search struct {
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

// Scenario is what became of one scenario that was played.
type Scenario struct {
	Name   string   `json:"name"`
	File   string   `json:"file,omitempty"`
	Status string   `json:"status"`
	Needs  []string `json:"needs,omitempty"`
	Root   string   `json:"root,omitempty"`
	Notes  []string `json:"notes,omitempty"`
	Ending string   `json:"ending,omitempty"`
	Waits  []string `json:"waits,omitempty"`
}

// Tree is what lint says of one scenario's tree.
type Tree struct {
	Name            string    `json:"name"`
	File            string    `json:"file"`
	Warnings        []Warning `json:"warnings"`
	Notes           []Warning `json:"notes,omitempty"`
	LongestShutdown string    `json:"longest_shutdown"`
}

// Imported is the tree that import read.
type Imported struct {
	Scenario string   `json:"scenario"`
	Unseen   []string `json:"unseen,omitempty"`
}

// BreakingPoint is the least trouble at one child that brings the root down. A field is absent if none was found.
type BreakingPoint struct {
	Path       string `json:"path"`
	Crashes    int    `json:"crashes,omitempty"`
	OutageOver string `json:"outage_over,omitempty"`
}

// Warning is one risk that lint found.
type Warning struct {
	Check   string `json:"check"`
	Path    string `json:"path"`
	Message string `json:"message"`
}

// Entry is an implementation, a rule, a situation, a limit or a deviation in a list of them.
type Entry struct {
	Kind    string   `json:"kind,omitempty"`
	Name    string   `json:"name"`
	Summary string   `json:"summary"`
	Detail  string   `json:"detail,omitempty"`
	Source  string   `json:"source,omitempty"`
	Breaks  []string `json:"breaks,omitempty"`
	Needs   []string `json:"needs,omitempty"`
}

// Digest is a hash over traces. In JSON it is 16 hexadecimal digits, because many readers round a large number.
type Digest uint64

func (d Digest) String() string { return fmt.Sprintf("%016x", uint64(d)) }

// MarshalText spells the digest.
func (d Digest) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (d *Digest) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 16, 64)
	if err != nil {
		return fmt.Errorf("the digest %.40q is no hexadecimal number", text)
	}
	*d = Digest(n)
	return nil
}

// Write prints the summary as one JSON object.
func (s *Summary) Write(w io.Writer) error {
	if s.Failures == nil {
		s.Failures = []Failure{}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(s)
}

const (
	maxFile   = 16 << 20
	maxShards = 1 << 20
)

// ReadSearch reads the result of a search from a file.
func ReadSearch(path string) (*Summary, error) {
	text, err := textfile.Read(path, maxFile)
	if err != nil {
		return nil, err
	}
	const fix = "give a file that holds the output of one `simrun search --json`"
	var s Summary
	decoder := json.NewDecoder(strings.NewReader(text))
	if err := decoder.Decode(&s); errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s is empty, so its search may have died; %s", path, fix)
	} else if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
		return nil, fmt.Errorf("%s is not JSON, from byte %d; %s", path, syntax.Offset, fix)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w; %s", path, err, fix)
	}
	switch {
	case s.Version > Version:
		return nil, fmt.Errorf("%s has version %d, and this simrun reads %d; use a newer simrun", path, s.Version, Version)
	case s.Search == nil || s.Seed == nil || s.Digest == nil:
		return nil, fmt.Errorf("%s is not the result of a search; %s", path, fix)
	case decoder.More():
		return nil, fmt.Errorf("%s holds more than one result; %s", path, fix)
	case s.Search.Shard < 0 || s.Search.Shard >= s.Search.Shards || s.Search.Shards > maxShards:
		return nil, fmt.Errorf("%s: there is no shard %d/%d; %s", path, s.Search.Shard, s.Search.Shards, fix)
	case s.Search.Next < 0 || s.Search.Total < 0 || s.Runs < 0:
		return nil, fmt.Errorf("%s has a negative count of runs; %s", path, fix)
	}
	return &s, nil
}
