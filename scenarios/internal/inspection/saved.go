package inspection

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/supsim/supsim/scenarios/internal/document"
)

const savedVersion = 1

// Saved is the file of a failed simulation.
type Saved struct {
	Version  int    `yaml:"simulation"`
	Rule     string `yaml:"rule"`
	Seed     uint64 `yaml:"seed"`
	Digest   string `yaml:"digest"`
	Script   `yaml:",inline"`
	Schedule []int `yaml:"schedule,omitempty,flow"`
}

// Save writes the file.
func (s Saved) Save(path string) error {
	s.Version = savedVersion
	text, err := yaml.Marshal(s)
	if err != nil {
		return err
	}
	return document.WriteFile(path, text)
}

// Load reads a file that [Saved.Save] has written.
func Load(path string) (*Saved, error) {
	const maxBytes = 64 << 20
	text, err := document.ReadFile(path, maxBytes)
	if err != nil {
		return nil, err
	}
	s, decoder := new(Saved), yaml.NewDecoder(strings.NewReader(text))
	decoder.KnownFields(true)
	if err = decoder.Decode(s); err == nil {
		err = s.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s is no failure that Simulate has saved; mend it or delete it: %w", path, err)
	}
	return s, nil
}

func (s *Saved) check() error {
	if s.Version != savedVersion {
		return fmt.Errorf("it lacks `simulation: %d`, and may be from a later version", savedVersion)
	}
	for i, step := range s.Steps {
		if !slices.Contains(Verbs, step.Do) || min(int64(step.At), int64(step.Step), int64(step.Instance), int64(step.For)) < 0 {
			return fmt.Errorf("step %d has a negative number, or does none of %v", i+1, Verbs)
		}
	}
	for _, hold := range s.Holds {
		if hold.For < 0 {
			return errors.New("a hold is for a negative time")
		}
	}
	return nil
}
