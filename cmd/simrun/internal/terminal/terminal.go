// Package terminal writes for people: text that stays text, colour where it is wanted, and a progress line.
package terminal

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/supsim/supsim/scenarios/spelling"
)

// Writer prints lines to a terminal or a pipe.
type Writer struct {
	out    io.Writer
	colour bool
}

// NewWriter returns a writer that uses colour only on a terminal, and never if NO_COLOR is set.
func NewWriter(out io.Writer) *Writer {
	return &Writer{out: out, colour: isTerminal(out) && os.Getenv("NO_COLOR") == ""}
}

func isTerminal(out io.Writer) bool {
	if checked, ok := out.(*Checked); ok {
		out = checked.Out
	}
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// Checked is a writer that remembers its first error, and drops what comes after it.
type Checked struct {
	Out io.Writer
	Err error
}

func (c *Checked) Write(p []byte) (int, error) {
	if c.Err == nil {
		_, c.Err = c.Out.Write(p)
	}
	return len(p), nil
}

// Colour is an ANSI colour.
type Colour int

// The colours of a failure, a pass, and what is neither.
const (
	Red    Colour = 31
	Green  Colour = 32
	Yellow Colour = 33
)

// Line prints one line. Control characters in it are spelled out.
func (w *Writer) Line(format string, args ...any) {
	fmt.Fprintln(w.out, spelling.Plain(fmt.Sprintf(format, args...)))
}

// Lines prints each line of text as Line does.
func (w *Writer) Lines(text string) {
	for line := range strings.Lines(text) {
		w.Line("%s", strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    "))
	}
}

// Mark prints a coloured word, with no end of line.
func (w *Writer) Mark(colour Colour, word string) {
	if w.colour {
		word = fmt.Sprintf("\x1b[1;%dm%s\x1b[0m", colour, word)
	}
	fmt.Fprint(w.out, word)
}

// Number spells a count with commas.
func Number[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Count spells a number of things, such as "1 run" or "2,000 runs".
func Count[N int | int64](n N, thing string) string {
	switch {
	case n == 1:
	case thing == "child":
		thing = "children"
	case thing == "entry", thing == "property":
		thing = strings.TrimSuffix(thing, "y") + "ies"
	default:
		thing += "s"
	}
	return Number(n) + " " + thing
}

// Wrap breaks text at spaces, into lines of at most width where the words allow.
func Wrap(text string, width int) []string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
