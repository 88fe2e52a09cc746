package recorder

import (
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
)

// Goexit is the exit reason of a supervisor whose goroutine has called runtime.Goexit.
const Goexit = "runtime.Goexit"

// LibraryHint names the mistake in the Supervise method of an inproc.Library that could have caused a violation.
func LibraryHint(t *model.Trace, v model.Verdict) string {
	if path, found := neverStarted(t, v); found {
		return "Supervise never called Process.Ready for " + path + ".\n" +
			"Call it once all the children have started, and then go on supervising."
	}
	if path, found := startedEarly(t, v); found {
		return "Supervise called Process.Ready for " + path + " before its children had started.\n" +
			"Wait until the Run of each child has called ready, or has returned."
	}
	if e := t.Events[v.Event]; supervisorExit(t, e) && hasAChildsReason(t, v.Event) {
		return "Supervise returned an error that is or wraps inproc.Exit(" + string(e.Reason) + "), which became the supervisor's own reason.\n" +
			"If that is a child's error, do not wrap it: return nil for shutdown, or format it with %v."
	}
	return ""
}

// hasAChildsReason reports whether a supervisor exits with a reason that one of its own children has ended with,
// and that no call has asked for.
func hasAChildsReason(t *model.Trace, event int) bool {
	exit, children, given := t.Events[event], map[model.Proc]bool{}, false
	for _, e := range t.Events[:event] {
		switch {
		case e.Kind == model.Starting:
			children[e.Proc] = e.By == exit.Proc
		case e.Kind == model.Called && e.Call.Reason == exit.Reason:
			return false
		case e.Kind == model.Exited, e.Kind == model.Started:
			given = given || children[e.Proc] && e.Reason == exit.Reason
		}
	}
	never := []model.Reason{model.ReasonNormal, model.ReasonShutdown, model.ReasonKilled, Goexit}
	return given && !slices.Contains(never, exit.Reason) && !strings.HasPrefix(string(exit.Reason), "panic: ")
}
