// Package scenariofile reads and writes the files that docs/scenarios.md describes.
package scenariofile

import (
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// Entry is one scenario of a file. Package scenarios describes the fields.
type Entry struct {
	Name string
	faults.Plan
	Properties []property.Property
	Expect     []string
	Failure    *Failure
	File       string
	Line       int

	Comments map[*faults.Node]string // each is written above its node
}

// Failure is what a saved failure adds to its scenario.
type Failure struct {
	Impl     string
	Rule     string
	Seed     uint64
	Schedule []int
	Digest   string
}
