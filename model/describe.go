package model

import (
	"fmt"
	"strconv"

	"github.com/supsim/supsim/model/internal/diagnosis"
)

// Paths returns each process's path of ids, indexed by [Proc].
func (t *Trace) Paths() []string {
	paths := []string{""}
	for i := range t.Events {
		if e := &t.Events[i]; e.Kind == Starting {
			if e.By > 0 && int(e.By) < len(paths) {
				paths = append(paths, paths[e.By]+"/"+e.ID)
			} else {
				paths = append(paths, e.ID)
			}
		}
	}
	return paths
}

// labels are paths that tell incarnations apart: the second process at root/a is root/a#2.
type labels []string

func (t *Trace) labels() labels {
	paths := t.Paths()
	seen := map[string]int{}
	for i, path := range paths {
		if seen[path]++; seen[path] > 1 {
			paths[i] += "#" + strconv.Itoa(seen[path])
		}
	}
	return paths
}

func (l labels) of(p Proc) string {
	if p <= 0 || int(p) >= len(l) {
		return "process " + strconv.Itoa(int(p))
	}
	return l[p]
}

// Describe returns one line of plain words for each event, without its time.
// Ids and reasons are copied as they are, so escape the lines for wherever they go.
func (t *Trace) Describe() []string {
	names := t.labels()
	var calls []*Call
	lines := make([]string, len(t.Events))
	for i := range t.Events {
		e := &t.Events[i]
		switch {
		case e.Kind == Called && e.Call != nil:
			calls = append(calls, e.Call)
			lines[i] = describeCall(e, names)
		case e.Kind == Replied && e.Reply != nil && e.Seq > 0 && int(e.Seq) <= len(calls):
			op := calls[e.Seq-1].Op
			lines[i] = diagnosis.Returns(e.Seq, op, e.Reply) + ownWords(e)
		default:
			lines[i] = describe(e, names.of(e.Proc))
		}
	}
	return lines
}

func describe(e *Event, name string) string {
	switch e.Kind {
	case Starting:
		return name + " begins to start"
	case Inited:
		return fmt.Sprintf("init of %s returns %s", name, e.Result)
	case Started:
		return fmt.Sprintf("start of %s returns %s", name, e.Result) + ownWords(e)
	case Signalled:
		return fmt.Sprintf("%s gets the stop signal %s", name, e.Reason)
	case Faulted:
		return fmt.Sprintf("fault: %s is to end with %s", name, e.Reason)
	case Exited:
		return fmt.Sprintf("%s exits with %s", name, e.Reason)
	case Quiet:
		return "the tree is quiet"
	case Ended:
		return "the run ends: " + e.Ending.String()
	default:
	}
	return "an incomplete " + e.Kind.String() + " event"
}

func describeCall(e *Event, names labels) string {
	args := e.Call.Sup
	if e.Proc != 0 {
		args = names.of(e.Proc)
	}
	switch {
	case e.Call.Spec != nil:
		args += ", " + e.Call.Spec.ID
	case e.Call.Op == Stop:
		args += ", " + string(e.Call.Reason)
	case e.Call.ID != "":
		args += ", " + e.Call.ID
	}
	line := fmt.Sprintf("call %d: %s(%s)", e.Seq, e.Call.Op, args)
	if e.By != 0 {
		line += " from " + names.of(e.By)
	}
	return line
}

func ownWords(e *Event) string {
	if e.Reason == "" {
		return ""
	}
	return " (" + string(e.Reason) + ")"
}
