package report

import (
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// writer prints lines to a terminal or a pipe.
type writer struct {
	out      io.Writer
	coloured bool
}

// newWriter returns a writer that uses colour only on a terminal, and never if NO_COLOR is set.
func newWriter(out io.Writer) *writer {
	return &writer{out: out, coloured: isTerminal(out) && os.Getenv("NO_COLOR") == ""}
}

func isTerminal(out io.Writer) bool {
	file, ok := out.(interface{ Fd() uintptr })
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// colour is an ANSI colour.
type colour int

// The colours of a failure, a pass, and what is neither.
const (
	red    colour = 31
	green  colour = 32
	yellow colour = 33
)

// line prints one line. Control characters in it are spelled out.
func (w *writer) line(format string, args ...any) {
	fmt.Fprintln(w.out, spelling.Plain(fmt.Sprintf(format, args...)))
}

// lines prints each line of text as line does.
func (w *writer) lines(text string) {
	for one := range strings.Lines(text) {
		w.line("%s", strings.ReplaceAll(strings.TrimRight(one, "\r\n"), "\t", "    "))
	}
}

// mark prints a coloured word, with no end of line.
func (w *writer) mark(c colour, word string) {
	if w.coloured {
		word = fmt.Sprintf("\x1b[1;%dm%s\x1b[0m", c, word)
	}
	fmt.Fprint(w.out, word)
}

// wrap breaks text at spaces, into lines that fit where the words allow. Each but the first begins with indent.
func wrap(text, indent string) string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= lineWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n"+indent)
}
