package tail_test

import (
	"io"
	"testing"

	"github.com/supsim/supsim/scenarios/internal/tail"
)

func TestOnlyTheEndIsKept(t *testing.T) {
	w := &tail.Writer{Size: 4}
	for _, step := range []struct {
		write, want string
		cut         bool
	}{{"ab", "ab", false}, {"cd", "abcd", false}, {"e", "bcde", true}, {"0123456789", "6789", true}} {
		if n, err := io.WriteString(w, step.write); n != len(step.write) || err != nil {
			t.Fatalf("writing %q gave %d and %v", step.write, n, err)
		}
		if got, cut := w.Text(); got != step.want || cut != step.cut {
			t.Errorf("after %q: got %q and %t, want %q and %t", step.write, got, cut, step.want, step.cut)
		}
	}
}
