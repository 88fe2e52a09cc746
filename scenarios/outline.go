package scenarios

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Outline returns the part of a trace that a scenario's Expect holds: a line for each start, exit and reply.
// Ids and reasons are copied as they are, so escape the lines for wherever they go.
func Outline(t *model.Trace) (lines []string) {
	for _, line := range outline(t) {
		lines = append(lines, line.text)
	}
	return lines
}

// TimedOutline is like [Outline], with the time since the run began before each line.
func TimedOutline(t *model.Trace) (lines []string) {
	timed, width := outline(t), 0
	for _, line := range timed {
		if t.Dialect.Slack > 0 {
			line.at = line.at.Round(time.Millisecond)
		}
		lines = append(lines, spelling.Duration(line.at))
		width = max(width, len(lines[len(lines)-1]))
	}
	for i, at := range lines {
		lines[i] = fmt.Sprintf("%*s  %s", width, at, timed[i].text)
	}
	return lines
}

type outlineLine struct {
	at   time.Duration
	text string
}

func outline(t *model.Trace) []outlineLine {
	type process struct {
		parent        model.Proc
		started, pool bool
	}
	var (
		paths     = t.Paths()
		processes = make([]process, 1, len(paths))
		ops       []model.Op
		lines     []outlineLine
		now       time.Duration
		// A pool stops its children in no order, so the exits of one pool's children from runStart on are sorted.
		runPool  model.Proc
		runStart int
	)
	known := func(p model.Proc) bool { return p > 0 && int(p) < len(processes) }
	endRun := func() {
		slices.SortFunc(lines[runStart:], func(a, b outlineLine) int { return strings.Compare(a.text, b.text) })
		runStart = len(lines)
	}
	add := func(line string, pool model.Proc) {
		if pool == 0 || pool != runPool {
			endRun()
		}
		lines, runPool = append(lines, outlineLine{now, line}), pool
	}
	for i := range t.Events {
		now = t.Events[i].At
		switch e := &t.Events[i]; {
		case e.Kind == model.Starting:
			processes = append(processes, process{parent: e.By})
		case e.Kind == model.Called && e.Call != nil:
			ops = append(ops, e.Call.Op)
		case e.Kind == model.Replied && e.Reply != nil && e.Seq > 0 && int(e.Seq) <= len(ops):
			if op := ops[e.Seq-1]; op != model.Stop {
				add(replyLine(op, e.Reply), 0)
			}
		case !known(e.Proc):
		case e.Kind == model.Inited && e.Config != nil && !processes[e.Proc].started:
			processes[e.Proc].pool = e.Config.Strategy == model.Pool
		case e.Kind == model.Started:
			processes[e.Proc].started = e.Result == model.StartOK
			add("start "+paths[e.Proc]+" "+min(e.Result, model.StartError).String(), 0)
		case e.Kind == model.Exited && processes[e.Proc].started:
			pool := processes[e.Proc].parent
			if !known(pool) || !processes[pool].pool {
				pool = 0
			}
			add("exit "+paths[e.Proc]+" "+string(e.Reason), pool)
		}
	}
	endRun()
	return lines
}

func replyLine(op model.Op, reply *model.Reply) string {
	line := "reply " + op.String()
	if text := reply.Text(op); text != "" {
		line += " " + text
	}
	return line
}
