// Package beam reads or boots the user's Erlang or Elixir application, in a VM that is started for one request.
// The Erlang modules of this folder answer it. Those in boot are only for a request that runs the application.
package beam

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/supsim/supsim/scenarios/internal/spelling"
	"github.com/supsim/supsim/scenarios/internal/tail"
)

//go:embed *.erl boot/*.erl
var modules embed.FS

// load compiles the modules that SUPSIM_MODULES matches, unless an earlier VM has, and runs them.
// With no_ssa_opt, OTP 26 matches strings past the end of a binary.
const load = `Folder = os:getenv("SUPSIM_FOLDER"), ` +
	`Unoptimized = [no_copt, no_postopt | [no_ssa_opt || erlang:system_info(otp_release) =/= "26"]], ` +
	`persistent_term:put(supsim_unoptimized, Unoptimized), ` +
	`[begin Source = filename:join(Folder, filename:rootname(F)), ` +
	`filelib:is_file(Source ++ ".beam") orelse compile:file(Source, [{outdir, filename:dirname(Source)}, report_errors | Unoptimized]), ` +
	`{module, _} = code:load_abs(Source) end || F <- filelib:wildcard(os:getenv("SUPSIM_MODULES"), Folder)], ` +
	`supsim_import:main(Folder).`

// vmFlags keep the application from making the VM a distributed node, as there is no such protocol as none.
const vmFlags = "-noinput +Bi -start_epmd false -proto_dist none"

// nodeName matches the flag that would make it one from the start.
var nodeName = regexp.MustCompile(`(^|\s)-s?name\s+\S+`)

// Application is compiled code on the path of ERL_LIBS or ERL_FLAGS. It is safe for concurrent use.
type Application struct {
	Language string // "erlang" or "elixir"
	Module   string

	request url.Values
	mu      sync.Mutex // two copies of an application would compete for its ports and files
	folder  string
}

// Open takes a source such as "erlang:my_app". It starts nothing. The caller closes the application.
func Open(source, argument string, configs []string) (*Application, error) {
	const longestAtom = 240
	languages := []string{"erlang", "elixir"}
	typed, module, _ := strings.Cut(source, ":")
	module = strings.TrimSpace(module)
	language := spelling.Index(languages, typed)
	if language < 0 || module == "" || len(module) > longestAtom || !utf8.ValidString(module) {
		return nil, errors.New("name a compiled module, as in erlang:my_sup or elixir:MyApp.Supervisor")
	}
	a := &Application{Language: languages[language], Module: module}
	a.request = url.Values{"language": {a.Language}, "module": {module}, "config": configs}
	if argument != "" {
		a.request.Set("argument", argument)
	}
	var err error
	if a.folder, err = os.MkdirTemp("", "supsim-beam-"); err != nil {
		return nil, err
	}
	if err := os.CopyFS(a.folder, modules); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

// Close removes the compiled modules.
func (a *Application) Close() error { return os.RemoveAll(a.folder) }

// Defaults is the word for the application's language in a scenario's defaults.
func (a *Application) Defaults() string {
	if a.Language == "erlang" {
		return "otp"
	}
	return a.Language
}

// Task is what a VM is asked to do.
type Task string

// The tasks. Each answers with lines of URL queries.
const (
	Read Task = "read" // a line for each node of the tree, parents first; no worker runs
	Boot Task = "boot" // the same for the tree that runs
	Play Task = "play" // a line for each event of a run
)

// Ask runs a VM, and returns the lines of its answer. They come in a file, as the application's code may print anything.
// The error wraps an [exec.Error] if Erlang or Elixir is not installed.
func (a *Application) Ask(ctx context.Context, task Task, steps ...url.Values) ([]url.Values, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	request := a.request.Encode() + "&task=" + string(task) + "\n"
	for _, step := range steps {
		request += step.Encode() + "\n"
	}
	answerFile := filepath.Join(a.folder, "answer")
	if err := errors.Join(os.WriteFile(filepath.Join(a.folder, "request"), []byte(request), 0o600), os.WriteFile(answerFile, nil, 0o600)); err != nil {
		return nil, err
	}
	cmd, err := a.command(ctx, task)
	if err != nil {
		return nil, err
	}
	printed := tail.Writer{Size: 2000}
	cmd.Stdout, cmd.Stderr = &printed, &printed
	ended := cmd.Run()
	answer, err := os.ReadFile(answerFile)
	switch output, _ := printed.Text(); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil || len(answer) == 0:
		return nil, fmt.Errorf("%s ended (%w) before it had answered; it may be that the application halts the VM%s",
			cmd.Args[0], cmp.Or(ended, errors.New("exit status 0")), strings.TrimRight("\n"+output, "\n"))
	}
	return a.parse(string(answer))
}

func (a *Application) command(ctx context.Context, task Task) (*exec.Cmd, error) {
	cmd := exec.CommandContext(ctx, "erl", append(strings.Fields(vmFlags), "-boot", "no_dot_erlang", "-eval", load)...)
	if a.Language == "elixir" {
		cmd = exec.CommandContext(ctx, "elixir", "--erl", vmFlags, "-e",
			"{:ok, t, _} = :erl_scan.string(:os.getenv(~c[SUPSIM_LOAD])); {:ok, e} = :erl_parse.parse_exprs(t); :erl_eval.exprs(e, [])")
	}
	if cmd.Err != nil {
		return nil, fmt.Errorf("%w; install it (on Debian, erl is in erlang-base, and elixir in elixir)", cmd.Err)
	}
	needed := "**/*.erl"
	if task == Read {
		needed = "*.erl"
	}
	cmd.Env = append(os.Environ(), "SUPSIM_FOLDER="+a.folder, "SUPSIM_MODULES="+needed, "SUPSIM_LOAD="+load, "ERL_CRASH_DUMP_SECONDS=0")
	for _, flags := range []string{"ERL_AFLAGS", "ERL_FLAGS", "ERL_ZFLAGS", "ELIXIR_ERL_OPTIONS"} {
		cmd.Env = append(cmd.Env, flags+"="+nodeName.ReplaceAllString(os.Getenv(flags), ""))
	}
	cmd.WaitDelay = time.Second
	_, err := cmd.StdinPipe() // the VM halts when this closes, as it does even if this process is killed
	return cmd, err
}

func (a *Application) parse(answer string) (lines []url.Values, err error) {
	for line := range strings.Lines(answer) {
		values, err := url.ParseQuery(strings.TrimSpace(line))
		if err != nil {
			return nil, fmt.Errorf("the answer of the VM is damaged: %w", err)
		}
		lines = append(lines, values)
	}
	switch why := lines[0].Get("error"); {
	case lines[0].Has("missing"):
		return nil, errors.New(why + "; " + buildHint())
	case why != "":
		return nil, errors.New(why)
	}
	return lines, nil
}

// buildHint says how to put a build on the code path, by what the current folder holds.
func buildHint() string {
	builds, _ := filepath.Glob(filepath.Join("_build", "*", "lib")) // the pattern is valid
	for _, usual := range []string{cmp.Or(os.Getenv("MIX_ENV"), "dev"), "default", ""} {
		for _, build := range builds {
			if usual != "" && filepath.Base(filepath.Dir(build)) != usual {
				continue
			}
			if strings.Contains(os.Getenv("ERL_LIBS"), build) {
				return "check its spelling, and that " + build + " is compiled and up to date"
			}
			return "for the build in this folder, put ERL_LIBS=" + build + " before the command"
		}
	}
	return "compile it, and set ERL_LIBS=_build/dev/lib for Mix, ERL_LIBS=_build/default/lib for rebar3, " +
		`or ERL_FLAGS="-pa DIR" for a folder of .beam files`
}
