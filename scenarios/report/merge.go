package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/internal/document"
)

const (
	maxFile   = 16 << 20
	maxShards = 1 << 20
)

// Read reads the JSON report of a search from a file.
func Read(path string) (*Report, error) {
	text, err := document.ReadFile(path, maxFile)
	if err != nil {
		return nil, err
	}
	const fix = "give a file that holds the output of one `simrun search --json`"
	var r struct {
		Version int
		Report
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	if err := decoder.Decode(&r); errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s is empty, so its search may have died; %s", path, fix)
	} else if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
		return nil, fmt.Errorf("%s is not JSON, from byte %d; %s", path, syntax.Offset, fix)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w; %s", path, err, fix)
	}
	switch {
	case r.Version > version:
		return nil, fmt.Errorf("%s has version %d, and this simrun reads %d; use a newer simrun", path, r.Version, version)
	case r.Search == nil || r.Seed == nil || slices.Contains(r.Failures, nil) || slices.Contains(r.Grouping.Samples, nil):
		return nil, fmt.Errorf("%s is not the result of a search; %s", path, fix)
	case decoder.More():
		return nil, fmt.Errorf("%s holds more than one result; %s", path, fix)
	case r.Search.Shard < 0 || r.Search.Shard >= r.Search.Shards || r.Search.Shards > maxShards:
		return nil, fmt.Errorf("%s: there is no shard %d/%d; %s", path, r.Search.Shard, r.Search.Shards, fix)
	case r.Search.Next < 0 || r.Search.Total < 0 || r.Runs < 0:
		return nil, fmt.Errorf("%s has a negative count of runs; %s", path, fix)
	}
	r.Waivers, r.Next = r.Search.Waive, r.Search.Next
	return &r.Report, nil
}

// Merge joins the results of every shard of one search. Its error names each shard that is missing, repeated
// or from another search.
func Merge(paths []string) (*Report, error) {
	var first *Report
	var problems []error
	shards, files := map[int]*Report{}, map[int]string{}
	for _, path := range paths {
		s, err := Read(path)
		if err != nil {
			problems = append(problems, err)
			continue
		}
		first = cmp.Or(first, s)
		shard := s.Search.Shard
		if what, theirs, ours := s.Differs(first); what != "" {
			problems = append(problems, fmt.Errorf("%s, shard %d/%d, is mismatched: its %s is %s, but that of %s is %s",
				path, shard, s.Search.Shards, what, theirs, files[first.Search.Shard], ours))
		} else if shards[shard] != nil {
			problems = append(problems, fmt.Errorf("shard %d/%d is repeated: in %s and in %s", shard, s.Search.Shards, files[shard], path))
		} else {
			shards[shard], files[shard] = s, path
		}
	}
	if first != nil {
		problems = append(problems, missing(shards, first.Search.Shards)...)
	}
	if len(problems) > 0 {
		return nil, errors.Join(problems...)
	}
	return join(shards, files), nil
}

func missing(shards map[int]*Report, n int) (problems []error) {
	const named = 20
	for shard := range n {
		if shards[shard] != nil {
			continue
		}
		if len(problems) == named {
			return append(problems, fmt.Errorf("%d more shards are missing", n-len(shards)-named))
		}
		problems = append(problems, fmt.Errorf("shard %d/%d is missing", shard, n))
	}
	return problems
}

func join(shards map[int]*Report, files map[int]string) *Report {
	var unfinished []string
	for shard := range len(shards) {
		if s := shards[shard]; s.Interrupted || s.Error != "" {
			unfinished = append(unfinished, fmt.Sprintf("shard %d/%d, in %s, did not finish: %s",
				shard, len(shards), files[shard], cmp.Or(s.Error, "it was interrupted")))
		}
	}
	whole := shards[0]
	var others []*harness.Result
	for shard := 1; shard < len(shards); shard++ {
		other := shards[shard]
		others = append(others, &other.Result)
		whole.Seconds, whole.PeakMemory = max(whole.Seconds, other.Seconds), max(whole.PeakMemory, other.PeakMemory)
		whole.Search.Next = min(whole.Search.Next, other.Search.Next)
	}
	whole.Add(others...)
	whole.Search.Shards, whole.Interrupted, whole.Error = 1, false, strings.Join(unfinished, "\n")
	return whole
}

// Differs names the first setting in which two searches differ, with both values, or returns "".
func (r *Report) Differs(other *Report) (what, ours, theirs string) {
	settings := func(s *Report) [][2]string {
		return [][2]string{
			{"seed", strconv.FormatUint(*s.Seed, 10)},
			{"number of shards", strconv.Itoa(s.Search.Shards)},
			{"--runs", strconv.Itoa(s.Search.Total)},
			{"--impl", s.Impl},
			{"--schedule", s.Search.Schedule},
			{"--without", strings.Join(s.Search.Without, ",")},
			{"--waive", strings.Join(s.Search.Waive, ",")},
			{"--profile", strings.Join(s.Search.Profile, ",")},
			{"simrun version", s.Simrun},
			{"implementation's version", s.ImplVersion},
		}
	}
	others := settings(other)
	for i, setting := range settings(r) {
		if setting != others[i] {
			return setting[0], cmp.Or(setting[1], "not set"), cmp.Or(others[i][1], "not set")
		}
	}
	return "", "", ""
}
