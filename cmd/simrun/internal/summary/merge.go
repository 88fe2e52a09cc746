package summary

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Add adds the result of other runs of the same search. Time and the place where a search stopped are left alone.
func (s *Summary) Add(other *Summary) {
	s.Runs += other.Runs
	s.Events += other.Events
	s.Unknown += other.Unknown
	s.CutShort += other.CutShort
	s.Endless += other.Endless
	*s.Digest += *other.Digest
	s.PeakMemory = max(s.PeakMemory, other.PeakMemory)
	s.FirstUnknown = cmp.Or(s.FirstUnknown, other.FirstUnknown)

	for _, f := range other.Failures {
		if i := slices.IndexFunc(s.Failures, func(known Failure) bool { return known.explains(f) || f.explains(known) }); i >= 0 {
			s.Failures[i].add(f)
		} else {
			s.Failures = append(s.Failures, f)
		}
	}
	slices.SortStableFunc(s.Failures, func(a, b Failure) int { return cmp.Compare(a.Run, b.Run) })

	s.Waived, s.Deviations = addCounts(s.Waived, other.Waived), addCounts(s.Deviations, other.Deviations)
	s.StaleWaivers = slices.DeleteFunc(s.StaleWaivers, func(rule string) bool { return s.Waived[rule] > 0 })
	s.Rules, s.Situations = addCoverage(s.Rules, other.Rules), addCoverage(s.Situations, other.Situations)
}

// explains reports whether another finding has the cause of f. Older results name no cause, but only a rule.
func (f Failure) explains(other Failure) bool {
	if len(f.Causes) == 0 || len(other.Causes) == 0 {
		return f.Rule == other.Rule
	}
	return slices.Contains(other.Causes, f.Causes[0]) &&
		!slices.ContainsFunc(f.Needs, func(feature string) bool { return !slices.Contains(other.Needs, feature) })
}

// add joins two findings of one cause, under the earlier run.
func (f *Failure) add(other Failure) {
	rules := addCounts(f.rules(), other.rules())
	count := f.Count + other.Count
	if other.Run < f.Run {
		*f = other
	}
	delete(rules, f.Rule)
	f.Count, f.Also = count, addCounts(nil, rules)
}

// rules counts the runs of a finding by the rule that they broke.
func (f Failure) rules() map[string]int64 {
	own := f.Count
	for _, count := range f.Also {
		own -= count
	}
	return addCounts(map[string]int64{f.Rule: own}, f.Also)
}

func addCounts(counts, more map[string]int64) map[string]int64 {
	for name, count := range more {
		if counts == nil {
			counts = map[string]int64{}
		}
		counts[name] += count
	}
	return counts
}

// strength orders statuses: of two, the later holds for the runs of both.
var strength = []string{Unsupported, NotReached, Reached, Passed, Deviates, Waived, Failed}

func addCoverage(rows, others []Coverage) []Coverage {
	for _, other := range others {
		i := slices.IndexFunc(rows, func(row Coverage) bool { return row.Name == other.Name })
		if i < 0 {
			rows = append(rows, other)
			continue
		}
		rows[i].Runs += other.Runs
		if slices.Index(strength, other.Status) > slices.Index(strength, rows[i].Status) {
			rows[i].Status = other.Status
		}
	}
	return rows
}

// Merge joins the results of every shard of one search. Its error names each shard that is missing, repeated
// or from another search.
func Merge(paths []string) (*Summary, error) {
	var first *Summary
	var problems []error
	shards, files := map[int]*Summary{}, map[int]string{}
	for _, path := range paths {
		s, err := ReadSearch(path)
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

func missing(shards map[int]*Summary, n int) (problems []error) {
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

func join(shards map[int]*Summary, files map[int]string) *Summary {
	var unfinished []string
	for shard := range len(shards) {
		if s := shards[shard]; s.Interrupted || s.Error != "" {
			unfinished = append(unfinished, fmt.Sprintf("shard %d/%d, in %s, did not finish: %s",
				shard, len(shards), files[shard], cmp.Or(s.Error, "it was interrupted")))
		}
	}
	whole := shards[0]
	for shard := 1; shard < len(shards); shard++ {
		whole.Add(shards[shard])
		whole.Seconds = max(whole.Seconds, shards[shard].Seconds)
		whole.Search.Next = min(whole.Search.Next, shards[shard].Search.Next)
	}
	whole.Search.Shards, whole.Interrupted, whole.Error = 1, false, strings.Join(unfinished, "\n")
	return whole
}

// Differs names the first setting in which two searches differ, with both values, or returns "".
func (s *Summary) Differs(other *Summary) (what, ours, theirs string) {
	settings := func(s *Summary) [][2]string {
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
	for i, setting := range settings(s) {
		if setting != others[i] {
			return setting[0], cmp.Or(setting[1], "not set"), cmp.Or(others[i][1], "not set")
		}
	}
	return "", "", ""
}
