package scenarios

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/internal/tail"
)

//go:embed beam/*.erl
var importModules embed.FS

// importBoot compiles the modules in the folder that SUPSIM_IMPORT names, and runs them.
// With no_ssa_opt, OTP 26 matches strings past the end of a binary.
const importBoot = `Folder = os:getenv("SUPSIM_IMPORT"), ` +
	`Unoptimized = [no_copt, no_postopt | [no_ssa_opt || erlang:system_info(otp_release) =/= "26"]], ` +
	`persistent_term:put(supsim_unoptimized, Unoptimized), ` +
	`[begin {ok, M, Code} = compile:file(filename:join(Folder, F), [binary, report_errors | Unoptimized]), ` +
	`code:load_binary(M, [], Code) end || F <- filelib:wildcard("*.erl", Folder)], ` +
	`supsim_import:main(Folder).`

// askVM runs a VM, and returns the lines of its answer. They come in a file, as the application's code may print anything.
func askVM(ctx context.Context, request url.Values) ([]url.Values, error) {
	folder, err := os.MkdirTemp("", "supsim-import-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	modules, _ := fs.Sub(importModules, "beam") // the name is valid
	if err := errors.Join(os.CopyFS(folder, modules), os.WriteFile(filepath.Join(folder, "request"), []byte(request.Encode()), 0o600)); err != nil {
		return nil, err
	}

	cmd := exec.CommandContext(ctx, "erl", "-noinput", "-boot", "no_dot_erlang", "-eval", importBoot)
	if request.Get("language") == "elixir" {
		cmd = exec.CommandContext(ctx, "elixir", "--erl", "-noinput", "-e",
			"{:ok, t, _} = :erl_scan.string(:os.getenv(~c[SUPSIM_BOOT])); {:ok, e} = :erl_parse.parse_exprs(t); :erl_eval.exprs(e, [])")
	}
	if cmd.Err != nil {
		return nil, fmt.Errorf("%w; install it (on Debian, erl is in erlang-base, and elixir in elixir)", cmd.Err)
	}
	printed := tail.Writer{Size: 2000}
	cmd.Env = append(os.Environ(), "SUPSIM_IMPORT="+folder, "SUPSIM_BOOT="+importBoot, "ERL_CRASH_DUMP_SECONDS=0")
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &printed, &printed, time.Second
	ended := cmd.Run()
	output, _ := printed.Text()
	answer, err := os.ReadFile(filepath.Join(folder, "answer"))
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil || len(answer) == 0:
		return nil, fmt.Errorf("%s ended (%w) before the tree was read; it may be that an init halts the VM. It printed:\n%s",
			cmd.Args[0], cmp.Or(ended, errors.New("exit status 0")), output)
	}
	var lines []url.Values
	for line := range strings.Lines(string(answer)) {
		values, err := url.ParseQuery(strings.TrimSpace(line))
		if err != nil {
			return nil, fmt.Errorf("the answer of %s is damaged: %w", cmd.Args[0], err)
		}
		lines = append(lines, values)
	}
	return lines, nil
}
