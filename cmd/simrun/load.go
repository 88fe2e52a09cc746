package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/report"
)

func onlyFlag(cmd *cobra.Command, only *string) {
	cmd.Flags().StringVar(only, "only", "", "take only the scenario of this `NAME`")
}

// load reads the scenarios at paths.
func (s *session) load(paths ...string) ([]scenarios.Scenario, error) {
	list, warnings, err := scenarios.LoadWithWarnings(paths...)
	for _, warning := range warnings {
		s.Caution(warning)
	}
	for _, scenario := range list {
		s.inputs = append(s.inputs, scenario.File)
	}
	s.inputs = slices.Compact(s.inputs)
	return list, err
}

// pick keeps the scenarios with the name that --only gives, or all if it gives none.
func pick(list []scenarios.Scenario, only string) ([]scenarios.Scenario, error) {
	if only == "" {
		return list, nil
	}
	var names []string
	var picked []scenarios.Scenario
	for _, scenario := range list {
		if names = append(names, scenario.Name); scenario.Name == only {
			picked = append(picked, scenario)
		}
	}
	if len(picked) == 0 {
		return nil, fmt.Errorf("--only: %w", report.Misspelt("scenario", only, names))
	}
	return picked, nil
}

// loadOne reads a file that holds one scenario, or of which --only picks one.
func (s *session) loadOne(path, only string) (scenarios.Scenario, error) {
	list, err := s.load(path)
	if err == nil {
		list, err = pick(list, only)
	}
	if err != nil {
		return scenarios.Scenario{}, err
	}
	if len(list) > 1 {
		return scenarios.Scenario{}, fmt.Errorf("%s holds %d scenarios; choose one, as with %s",
			path, len(list), report.Command("--only", list[0].Name))
	}
	return list[0], nil
}
