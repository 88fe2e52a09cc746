package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// languages is in the order of defaultsWords.
var languages = []string{"erlang", "elixir"}

// Import reads the supervision tree of compiled Erlang or Elixir code, and returns it as a scenario file.
// It runs the start and init functions of each supervisor, and no worker. The code is found through ERL_LIBS or ERL_FLAGS.
//
// The source is "erlang:MODULE" or "elixir:Module". The argument is that of init, as a term of that language; empty stands for [].
// The configs are files like sys.config or config.exs. Unseen has a path and a cause for each part of the tree that is missing.
// The error wraps an [os/exec.Error] if Erlang or Elixir is not installed.
func Import(ctx context.Context, source, argument string, configs []string) (file []byte, unseen []string, err error) {
	const longestAtom = 240
	typed, module, _ := strings.Cut(source, ":")
	module = strings.TrimSpace(module)
	language := spelling.Index(languages, typed)
	if language < 0 || module == "" || len(module) > longestAtom || !utf8.ValidString(module) {
		return nil, nil, errors.New("name a compiled module, as in erlang:my_sup or elixir:MyApp.Supervisor")
	}
	request := url.Values{"language": {languages[language]}, "module": {module}, "config": configs}
	if argument != "" {
		request.Set("argument", argument)
	}
	lines, err := askVM(ctx, request)
	if err != nil {
		return nil, nil, err
	}
	if why := lines[0].Get("error"); why != "" {
		if lines[0].Has("missing") {
			why += "; " + buildHint("simrun import "+languages[language]+":"+module)
		}
		return nil, nil, errors.New(why)
	}
	b := treeBuilder{lines: lines, names: distinct{}, comments: map[*faults.Node]string{}}
	s := Scenario{Name: lines[0].Get("id"), Plan: faults.Plan{Defaults: defaultsWords[language]}}
	lines[0].Set("id", "root") // which keeps paths short
	s.Tree = b.node("", distinct{})
	if err := Validate(s.Plan); err != nil {
		return nil, nil, fmt.Errorf("no scenario can hold this tree: %w", err)
	}
	return marshal(s, b.comments), b.unseen, nil
}

// buildHint says how to put a build on the code path, by what the current folder holds.
func buildHint(command string) string {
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
