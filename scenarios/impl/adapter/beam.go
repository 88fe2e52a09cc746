package adapter

import (
	"context"
	"embed"
	"encoding/base64"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/impl"
)

var (
	//go:embed beam/supsim_*.erl
	beamModules embed.FS
	//go:embed beam/boot.erl
	beamBoot string
	//go:embed beam/supsim_elixir.ex
	elixirBackend string
)

// On one scheduler, whatever holds up a supervisor also holds up the beat that measures stalls.
const beamFlags = "-noinput +S 1 +sbwt none +sbwtdcpu none +sbwtdio none +P 2000000"

// Erlang starts the adapter for OTP's supervisor or, if module is not empty, for that module with the same API.
// It needs erl on PATH, which finds the module through ERL_FLAGS or ERL_LIBS. The context bounds only the start.
func Erlang(ctx context.Context, module string) (impl.Implementation, error) {
	name := "erlang:" + module
	if module == "" {
		name, module = "erlang", "supervisor"
	}
	args := append(strings.Fields(beamFlags), "-boot", "no_dot_erlang", "-eval", bootExpressions())
	return connectBeam(ctx, name, exec.Command("erl", args...), "supsim_otp", module)
}

// Elixir starts the adapter for Elixir's Supervisor, with DynamicSupervisor for pools.
// It needs elixir on PATH. The context bounds only the start.
func Elixir(ctx context.Context) (impl.Implementation, error) {
	const eval = "{:ok, t, _} = :erl_scan.string(:os.getenv(~c[SUPSIM_BOOT])); " +
		"{:ok, e} = :erl_parse.parse_exprs(t); :erl_eval.exprs(e, [])"
	cmd := exec.Command("elixir", "--erl", beamFlags, "-e", eval)
	cmd.Env = append(os.Environ(), "SUPSIM_BOOT="+bootExpressions())
	return connectBeam(ctx, "elixir", cmd, "supsim_elixir", elixirBackend)
}

func bootExpressions() string {
	return strings.Join(strings.Fields(regexp.MustCompile(`(?m)^%.*`).ReplaceAllString(beamBoot, "")), " ")
}

func connectBeam(ctx context.Context, name string, cmd *exec.Cmd, backend, argument string) (impl.Implementation, error) {
	if cmd.Err != nil {
		return nil, fmt.Errorf("%w: %s: %w; install it (on Debian, erl is in erlang-base, and elixir in elixir)",
			ErrFailed, printable(name), cmd.Err)
	}
	cmd.Env = append(cmd.Environ(), "ERL_CRASH_DUMP_SECONDS=0")
	words := []string{backend, base64.StdEncoding.EncodeToString([]byte(argument))}
	files, err := fs.Glob(beamModules, "beam/*.erl")
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		source, err := beamModules.ReadFile(file)
		if err != nil {
			return nil, err
		}
		words = append(words, base64.StdEncoding.EncodeToString(source))
	}
	patient := defaultLimits
	patient.hello = 2 * time.Minute // it compiles itself first
	return connect(ctx, program{name: name, cmd: cmd, preamble: strings.Join(words, " ") + "\n", limits: patient})
}
