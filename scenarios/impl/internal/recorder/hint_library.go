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
	if e := t.Events[v.Event]; supervisorExit(t, e) && mayBeAChilds(t, e.Reason) {
		return "Supervise returned an error that is or wraps inproc.Exit(" + string(e.Reason) + "), which became the supervisor's own reason.\n" +
			"If that is a child's error, do not wrap it: return nil for shutdown, or format it with %v."
	}
	return ""
}

// mayBeAChilds reports whether a supervisor's exit reason could come from an inproc.Exit that a worker returned.
func mayBeAChilds(t *model.Trace, reason model.Reason) bool {
	never := []model.Reason{model.ReasonNormal, model.ReasonShutdown, model.ReasonKilled, Goexit}
	return !slices.Contains(never, reason) && !strings.HasPrefix(string(reason), "panic: ") &&
		!slices.ContainsFunc(t.Events, func(e model.Event) bool { return e.Kind == model.Called && e.Call.Reason == reason })
}
