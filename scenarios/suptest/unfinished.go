package suptest

// A panic on a goroutine of the library's own ends the test's process. So the scenario that is being played is
// always in a file among the test's failures, which is removed when the test ends.

import (
	"context"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"testing"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
)

const unfinished = "unfinished.yaml"

// keepUnfinished gives the file that an earlier process has left a name of its own.
func keepUnfinished(dir string) {
	path := filepath.Join(dir, unfinished)
	if text, err := os.ReadFile(path); err == nil {
		// If it cannot be renamed it cannot be overwritten either.
		_ = os.Rename(path, filepath.Join(dir, fmt.Sprintf("unfinished-%08x.yaml", crc32.ChecksumIEEE(text))))
	}
}

// openSaved returns the test's saved failures, and from then on keeps the scenario that is being played among them.
func (s *subject) openSaved(t *testing.T) []scenarios.Scenario {
	t.Helper()
	saved := loadSaved(t)
	s.saveUnfinished(t)
	return saved
}

func (s *subject) saveUnfinished(t *testing.T) {
	if s.simulated || rapidFlag("nofailfile") == "true" {
		return
	}
	dir, err := filepath.Abs(savedDir(t))
	var made []string
	for missing := dir; err == nil; missing = filepath.Dir(missing) {
		if _, err := os.Stat(missing); !os.IsNotExist(err) {
			break
		}
		made = append(made, missing)
	}
	path := filepath.Join(dir, unfinished)
	t.Cleanup(func() {
		for _, path := range append([]string{path}, made...) {
			_ = os.Remove(path) // a folder stays if it holds a failure
		}
	})
	s.Impl = saving{s.Impl, path}
}

type saving struct {
	impl.Implementation
	path string
}

func (s saving) NewPlayer() impl.Player { return savingPlayer{s.Implementation.NewPlayer(), s.path} }

func (s saving) Hint(t *model.Trace, v model.Verdict) string {
	return s.Implementation.(impl.Hinter).Hint(t, v)
}

type savingPlayer struct {
	impl.Player
	path string
}

// Play does not wait for the disk, as the file need outlast only the process. A read-only folder is no failure.
func (p savingPlayer) Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error) {
	draft := p.path + ".tmp"
	_ = os.Remove(p.path) // some file systems flush a file that is renamed over another
	if os.MkdirAll(filepath.Dir(draft), 0o777) == nil && os.WriteFile(draft, scenarios.Marshal(scenarios.Scenario{Plan: plan}), 0o666) == nil {
		_ = os.Rename(draft, p.path)
	}
	return p.Player.Play(ctx, plan, choices)
}
