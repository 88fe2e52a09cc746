// Package importer reads the supervision tree of compiled Erlang or Elixir code, and starts none of its workers.
//
// It is public only so that cmd/simrun can import it. It is no API, and may change in any version.
package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/scenariofile"
	"github.com/supsim/supsim/scenarios/internal/validate"
)

// Source says which tree to read. Its code is found through ERL_LIBS or ERL_FLAGS.
type Source struct {
	Elixir bool
	// Module is the callback module of a supervisor or an application, or the name of an application.
	Module string
	// Argument is that of init, as a term of the language. Empty stands for [].
	Argument string
	// Configs are files like sys.config or config.exs, which set the applications' environment in turn.
	Configs []string
}

// Tree is what was read.
type Tree struct {
	Scenario []byte   // a scenario file
	Unseen   []string // for each part of the tree that is missing, the path above it and why
}

// ErrNoRuntime says that Erlang or Elixir could not be run, which is no fault of the input.
var ErrNoRuntime = errors.New("the runtime could not be started")

// Import runs the start and init functions of each supervisor, with a stand-in for each process that they start.
func Import(ctx context.Context, source Source) (*Tree, error) {
	lines, err := ask(ctx, source)
	if err != nil {
		return nil, err
	}
	if why := lines[0].Get("error"); why != "" {
		if lines[0].Has("missing") {
			why += "; " + buildHint(source)
		}
		return nil, errors.New(why)
	}
	b := builder{lines: lines, comments: map[*faults.Node]string{}}
	entry := scenariofile.Entry{Comments: b.comments}
	if entry.Defaults = source.language(); !source.Elixir {
		entry.Defaults = "otp"
	}
	entry.Name = lines[0].Get("id")
	lines[0].Set("id", "root") // which keeps paths short
	entry.Tree = b.node("", new(distinct))
	if problems := validate.Plan(entry.Plan, 1); len(problems) > 0 {
		return nil, fmt.Errorf("no scenario can hold this tree: %w", problems[0])
	}
	return &Tree{scenariofile.Marshal(entry), b.unseen}, nil
}

func (s Source) language() string {
	if s.Elixir {
		return "elixir"
	}
	return "erlang"
}

// buildHint says how to put a build on the code path, by what the current folder holds.
func buildHint(source Source) string {
	command := "simrun import " + source.language() + ":" + source.Module
	builds, _ := filepath.Glob(filepath.Join("_build", "*", "lib")) // the pattern is valid
	for _, usual := range []string{cmp.Or(os.Getenv("MIX_ENV"), "dev"), "default", ""} {
		for _, build := range builds {
			if usual != "" && filepath.Base(filepath.Dir(build)) != usual {
				continue
			}
			if strings.Contains(os.Getenv("ERL_LIBS"), build) {
				return "check its spelling, and that " + build + " is compiled and up to date"
			}
			return "for the build in this folder, run: ERL_LIBS=" + build + " " + command
		}
	}
	return "compile it, and set ERL_LIBS=_build/dev/lib for Mix, ERL_LIBS=_build/default/lib for rebar3, " +
		`or ERL_FLAGS="-pa DIR" for a folder of .beam files`
}
