package adapter

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// holdAgainstTheVM runs testdata/programs.erl, and so many random programs, on the VM and under the scheduler.
func holdAgainstTheVM(t *testing.T, random string) {
	sources, _ := filepath.Glob("beam/sim/*.erl")
	flags := compileErlang(t, append([]string{"+debug_info", "+no_copt", "+no_postopt",
		"beam/supsim_reason.erl", "testdata/programs.erl", "testdata/referee.erl"}, sources...)...)
	cmd := exec.CommandContext(t.Context(), "erl", strings.Fields("-noshell +S 4:4 +sbwt none -run referee main "+random)...)
	cmd.Env = append(os.Environ(), "ERL_FLAGS="+flags, "ERL_CRASH_DUMP_SECONDS=0")
	out, err := cmd.CombinedOutput()
	if t.Logf("%s", out); err != nil || !regexp.MustCompile(`\Acompared [1-9]\d+\s*\z`).Match(out) {
		t.Errorf("the scheduler and the VM differ: %v", err)
	}
}

func TestTheSchedulerKeepsTheRulesOfSignals(t *testing.T) {
	t.Parallel()
	holdAgainstTheVM(t, "20")
}

func TestLongTheSchedulerGivesWhatTheVMShows(t *testing.T) {
	long(t)
	holdAgainstTheVM(t, "1000")
}
