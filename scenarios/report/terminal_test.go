package report

import (
	"bytes"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/scenarios/internal/spelling"
)

func TestShellReadsACommandBackUnchanged(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("bash is not installed")
	}
	words := []string{"plain", "", "a b", "it's", `"$HOME" \n`, "`echo x`", "*", "~", "#", "a;b", "a=b", "{a,b}", "!x", "数据库", "a\nb", "\x1b[2J1", "\xff"}
	line := Command(words...)
	out, err := exec.CommandContext(t.Context(), "bash", "-c", `printf '%s\0' `+line).Output()
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); err != nil || !slices.Equal(got, words) {
		t.Errorf("%s is read as %q, with error %v", line, got, err)
	}
	if spelling.Plain(line) != line {
		t.Errorf("%q holds a control character", line)
	}
}

func TestLinesHoldNoControlCharacter(t *testing.T) {
	var out bytes.Buffer
	w := newWriter(&out)
	w.mark(red, "FAIL ")
	w.line("%s", "é\x1b[2J\r\n\u202e\u009b数")
	if want := `FAIL é\x1b[2J\r\n\u202e\u009b数` + "\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}

func TestProgressInAPipeIsPlainLines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		set, stop := (&Console{Stderr: &out}).Progress(30_000, time.Hour)
		set(10_000, 1)
		time.Sleep(pipeInterval + time.Second)
		stop()
		if want := "10,000 runs, 2,000 a second, 10s left, 1 failure\n"; out.String() != want {
			t.Errorf("got %q, want %q", &out, want)
		}
	})
}
