package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/report"
)

// readProfiles joins the values of --profile. A value is a file or, if there is none of that name, a list of entries.
func (s *session) readProfiles(values []string) (profile model.Profile, err error) {
	for _, value := range values {
		var more model.Profile
		if info, missing := os.Stat(value); missing == nil && !info.IsDir() || strings.ContainsAny(value, `./\`) {
			s.inputs = append(s.inputs, value)
			more, err = scenarios.LoadProfile(value)
		} else {
			more, err = parseEntries(value)
		}
		if err != nil {
			return model.Profile{}, fmt.Errorf("--profile: %w", err)
		}
		profile = profile.With(more)
	}
	return profile, nil
}

func parseEntries(list string) (profile model.Profile, err error) {
	for word := range strings.SplitSeq(list, ",") {
		entry, ok := model.FindEntry(plainWord(word, "-"))
		if !ok {
			return profile, report.Misspelt("file, limit or deviation", strings.TrimSpace(word), entryNames())
		}
		profile = profile.With(entry.Profile)
	}
	return profile, nil
}

func entryNames() (names []string) {
	for _, entry := range model.Entries() {
		names = append(names, entry.Name)
	}
	return names
}
