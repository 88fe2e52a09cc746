package world

import (
	"fmt"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/scenarios/internal/spelling"
	"github.com/supsim/supsim/sim/simgo"
)

// timeline holds what the search did, what the tree did, the log, and the switches between goroutines.
type timeline []line

type line struct {
	at        time.Duration
	text      string
	step      bool             // of the search
	goroutine *simgo.Goroutine // of a switch
}

func (t *timeline) add(l line) {
	l.at = simgo.Elapsed()
	*t = append(*t, l)
}

func (t *timeline) addSwitch(how string, g simgo.Goroutine) { t.add(line{text: how, goroutine: &g}) }

// spell keeps the last lines of each kind, so that a long log does not push a fault or a switch out.
func (t timeline) spell() (lines []string) {
	const shown = 40
	var left [3]int
	for _, l := range t {
		left[l.kind()]++
	}
	skipped, width := 0, 0
	for _, l := range t[max(len(t)-3*shown, 0):] {
		width = max(width, len(spelling.Duration(l.at)))
	}
	for _, l := range t {
		if left[l.kind()]--; left[l.kind()] >= shown {
			skipped++
			continue
		}
		if skipped > 0 {
			lines, skipped = append(lines, fmt.Sprintf("%*s    (%s left out)", width, "", spelling.Count(skipped, "line"))), 0
		}
		lines = append(lines, fmt.Sprintf("%*s  %c %s", width, spelling.Duration(l.at), " *~"[l.kind()], l.words()))
	}
	return lines
}

func (l line) kind() int {
	switch {
	case l.step:
		return 1
	case l.goroutine != nil:
		return 2
	}
	return 0
}

func (l line) words() string {
	if l.goroutine == nil {
		return l.text
	}
	if stack := host.Stack(*l.goroutine); len(stack) > 0 {
		function, place, _ := strings.Cut(strings.TrimSpace(stack[0]), "  ")
		return function + " " + l.text + ", at " + place
	}
	return "a goroutine outside your code " + l.text
}
