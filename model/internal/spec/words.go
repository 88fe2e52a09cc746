package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Spell returns the word for a value of an enumeration, or "invalid(N)" if there is none.
func Spell[T ~uint8](v T, words ...string) string {
	if int(v) < len(words) {
		return words[v]
	}
	return "invalid(" + strconv.Itoa(int(v)) + ")"
}

func (v Type) String() string    { return Spell(v, "worker", "supervisor") }
func (v Restart) String() string { return Spell(v, "permanent", "transient", "temporary") }
func (v Result) String() string  { return Spell(v, "ok", "ignore", "error", "name_taken") }
func (v State) String() string   { return Spell(v, "undefined", "running", "restarting") }

func (v Strategy) String() string {
	return Spell(v, "one_for_one", "one_for_all", "rest_for_one", "simple_one_for_one")
}

func (v AutoShutdown) String() string {
	return Spell(v, "never", "any_significant", "all_significant")
}

func (v Op) String() string {
	return Spell(v, "start_child", "terminate_child", "restart_child", "delete_child", "get_childspec",
		"which_children", "count_children", "reload", "stop", "which_child")
}

func (v Status) String() string {
	return Spell(v, "ok", "ignored", "not_found", "running", "restarting", "already_started", "already_present",
		"simple_one_for_one", "invalid_spec", "start_failed", "max_children", "noproc", "other")
}

// Text is the reply to a call of op as an outline spells it, such as "error not_found" or "a=running".
// A child without an id shows as "?".
func (r *Reply) Text(op Op) string {
	switch {
	case r.Status == ReplyIgnored:
		return r.Status.String()
	case r.Status != ReplyOK:
		return "error " + r.Status.String()
	case op == WhichChildren || op == WhichChild:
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
