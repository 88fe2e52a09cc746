package model

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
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
			lines[i] = fmt.Sprintf("call %d, %s, returns %s", e.Seq, op, e.Reply.words(op))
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
		return fmt.Sprintf("start of %s returns %s", name, e.Result)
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

func (r *Reply) words(op Op) string { return cmp.Or(r.Text(op), "no children") }

// Text is the reply to a call of op as an outline spells it, such as "error not_found" or "a=running".
// A child without an id shows as "?".
func (r *Reply) Text(op Op) string {
	switch {
	case r.Status == ReplyIgnored:
		return r.Status.String()
	case r.Status != ReplyOK:
		return "error " + r.Status.String()
	case op == WhichChildren:
		children := slices.SortedFunc(slices.Values(r.Children), func(a, b Child) int { return cmp.Compare(a.ID, b.ID) })
		entries := make([]string, len(children))
		for i, c := range children {
			entries[i] = cmp.Or(c.ID, "?") + "=" + c.State.String()
		}
		return strings.Join(entries, " ")
	case op == CountChildren:
		c := r.Counts
		return fmt.Sprintf("specs=%d active=%d supervisors=%d workers=%d", c.Specs, c.Active, c.Supervisors, c.Workers)
	case op == GetChildSpec:
		s := r.Spec
		shutdown := s.Shutdown.String()
		if s.Shutdown >= 0 {
			shutdown = strconv.FormatFloat(float64(s.Shutdown)/float64(time.Millisecond), 'f', -1, 64)
		}
		return fmt.Sprintf("restart=%s shutdown=%s type=%s significant=%t", s.Restart, shutdown, s.Type, s.Significant)
	}
	return r.Status.String()
}
