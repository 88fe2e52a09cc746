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
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

var (
	//go:embed beam/supsim_*.erl beam/real/*.erl beam/sim/*.erl
	beamModules embed.FS
	//go:embed beam/boot.erl
	beamBoot string
	//go:embed beam/supsim_elixir.ex
	elixirBackend string
)

// On the real clock, one scheduler means that whatever holds up a supervisor also holds up the beat that measures
// stalls. Simulated processes take turns anyway, so there each core gets a VM of its own.
const beamFlags = "-noinput +S 1 +sbwt none +sbwtdcpu none +sbwtdio none +P 2000000"

// beamClock is one of the two ways in which the Erlang VM plays scenarios.
type beamClock struct {
	prefix string // of the implementation's name
	folder string // of the modules that only this clock needs
	module string // that plays a run
}

var (
	realBeam      = beamClock{"", "real", "supsim_run"}
	simulatedBeam = beamClock{"sim:", "sim", "supsim_simulation"}
)

// Erlang starts the adapter for OTP's supervisor or, if module is not empty, for that module with the same API.
// It needs erl on PATH, which finds the module through ERL_FLAGS or ERL_LIBS. The context bounds only the start.
func Erlang(ctx context.Context, module string) (impl.Implementation, error) {
	return realBeam.erlang(ctx, module)
}

func (c beamClock) erlang(ctx context.Context, module string) (impl.Implementation, error) {
	name := "erlang:" + module
	if module == "" {
		name, module = "erlang", "supervisor"
	}
	return open(ctx, func(ctx context.Context) (*session, error) {
		cmd := exec.Command("erl", append(strings.Fields(beamFlags), "-boot", "no_dot_erlang", "-eval", bootExpressions())...)
		s, err := c.connect(ctx, name, cmd, "supsim_otp", module)
		if err != nil && cmd.ProcessState.ExitCode() == 2 {
			return nil, fmt.Errorf("%s is a callback module, and no supervisor; try `simrun import %s`", spelling.Plain(module), spelling.Plain(name))
		}
		return s, err
	})
}

func (c beamClock) elixir(ctx context.Context) (impl.Implementation, error) {
	const eval = "{:ok, t, _} = :erl_scan.string(:os.getenv(~c[SUPSIM_BOOT])); " +
		"{:ok, e} = :erl_parse.parse_exprs(t); :erl_eval.exprs(e, [])"
	return open(ctx, func(ctx context.Context) (*session, error) {
		cmd := exec.Command("elixir", "--erl", beamFlags, "-e", eval)
		cmd.Env = append(os.Environ(), "SUPSIM_BOOT="+bootExpressions())
		return c.connect(ctx, "elixir", cmd, "supsim_elixir", elixirBackend)
	})
}

func bootExpressions() string {
	return strings.Join(strings.Fields(regexp.MustCompile(`(?m)^%.*`).ReplaceAllString(beamBoot, "")), " ")
}

func (c beamClock) connect(ctx context.Context, name string, cmd *exec.Cmd, backend, argument string) (*session, error) {
	if name = c.prefix + name; cmd.Err != nil {
		return nil, fmt.Errorf("%w: %s: %w; install it (on Debian, erl is in erlang-base, and elixir in elixir)",
			ErrFailed, spelling.Plain(name), cmd.Err)
	}
	cmd.Env = append(cmd.Environ(), "ERL_CRASH_DUMP_SECONDS=0")
	words := []string{c.module, backend, base64.StdEncoding.EncodeToString([]byte(argument))}
	shared, _ := fs.Glob(beamModules, "beam/*.erl") // the patterns are valid
	own, _ := fs.Glob(beamModules, "beam/"+c.folder+"/*.erl")
	for _, file := range append(shared, own...) {
		source, _ := beamModules.ReadFile(file) // it was just listed
		words = append(words, base64.StdEncoding.EncodeToString(source))
	}
	timeouts := defaultLimits
	timeouts.hello = 2 * time.Minute // it compiles itself first
	if c.prefix != "" {
		timeouts.virtual, timeouts.end = timeouts.hello, timeouts.hello // and each further module that a run comes to
	}
	return connect(ctx, program{name: name, cmd: cmd, preamble: strings.Join(words, " ") + "\n", limits: timeouts})
}
