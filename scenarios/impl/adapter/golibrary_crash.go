package adapter

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/supsim/supsim/scenarios/internal/inspection"
)

var (
	crashHead = regexp.MustCompile(`(?m)^(panic: |fatal error: ).*`)
	// frame is the two lines of one in a stack dump.
	frame     = regexp.MustCompile(`(?m)^(\S+?)(?:\([^()]*\))?\n\t(.+:\d+)`)
	notOfUser = regexp.MustCompile(`^(runtime\.|panic$|internal/|testing|iter\.Pull|github\.com/supsim/supsim/(scenarios/impl/inproc|sim/simgo|sim/internal/scheduling)\.)`)
)

// crashReport says why a process has ended, from what it printed.
func (p *hostProcess) crashReport() inspection.Report {
	const maxLines = 8
	output, _ := p.Log.Text()
	heads := crashHead.FindAllStringIndex(output, -1)
	if heads == nil {
		lines := strings.Split(strings.TrimSpace(output), "\n")
		return inspection.Report{
			Trouble: inspection.Panic,
			Lines:   append([]string{fmt.Sprintf("the program has ended with %v, after this output:", p.Wait(0))}, lines[max(len(lines)-maxLines, 0):]...),
		}
	}
	head := heads[len(heads)-1]
	seen := inspection.Report{Trouble: inspection.Panic, Lines: []string{output[head[0]:head[1]]}}
	for _, m := range frame.FindAllStringSubmatch(output[head[1]:], 10*maxLines) {
		if !notOfUser.MatchString(m[1]) && len(seen.Lines) <= maxLines {
			seen.Place = cmp.Or(seen.Place, m[1])
			seen.Lines = append(seen.Lines, "    "+path.Base(m[1])+"  "+m[2])
		}
	}
	seen.Lines = slices.Compact(seen.Lines)
	return seen
}
