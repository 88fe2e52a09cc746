package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/report"
)

// readProfiles gives the harness the values of --profile. A value is a file or, if there is none of that name, a list of entries.
func (t *subject) readProfiles(s *session, h *harness.Harness) (err error) {
	for _, value := range t.profile {
		var more model.Profile
		if info, missing := os.Stat(value); missing == nil && !info.IsDir() || strings.ContainsAny(value, `./\`) {
			s.inputs = append(s.inputs, value)
			more, err = t.readProfile(h, value)
		} else {
			more, err = parseEntries(value)
		}
		if err != nil {
			return fmt.Errorf("--profile: %w", err)
		}
		h.Profile = h.Profile.With(more)
	}
	return nil
}

func (t *subject) readProfile(h *harness.Harness, path string) (model.Profile, error) {
	accepted, err := h.Accept(path)
	if err != nil {
		return model.Profile{}, err
	} else if accepted > 0 {
		t.accepting = append(t.accepting, path)
	}
	return scenarios.LoadProfile(path)
}

// profileFlags spells the values of --profile: the entries in one list, and then each file.
func (t *subject) profileFlags() (words []string) {
	var names []string
	for _, value := range t.profile {
		if _, isEntry := model.FindEntry(value); isEntry {
			names = append(names, value)
		} else {
			words = append(words, "--profile", value)
		}
	}
	if names == nil {
		return words
	}
	return append([]string{"--profile", strings.Join(names, ",")}, words...)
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
