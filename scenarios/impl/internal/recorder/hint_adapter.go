package recorder

import (
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
)

// AdapterHint names the mistake in an adapter that could have caused a violation.
func AdapterHint(t *model.Trace, v model.Verdict) string {
	if path, found := neverStarted(t, v); found {
		return "The event started was never reported for the supervisor " + path + ".\n" +
			"Report it for a supervisor too, once its children have started."
	}
	if path, found := startedEarly(t, v); found {
		return "The event started was reported for the supervisor " + path + " before its children had started.\n" +
			"Report it when the supervisor's own start returns."
	}
	if path, found := outlivesFault(t, v); found {
		return "The worker " + path + " was reported as faulted, and then not as exited.\n" +
			"After faulted, end the worker, and report exited."
	}
	if idleTooSoon(t, v) {
		return "The event idle may have come too soon, as the tree went on by itself just after it.\n" +
			"Answer a probe only when nothing in the run can go on without a timer or another command."
	}
	if unmapped(t, v) {
		return "The reason " + string(t.Events[v.Event].Reason) + " may be one that the adapter has not mapped.\n" +
			"Map your language's reasons to normal, shutdown, shutdown:TERM and killed, and pass any other on unchanged."
	}
	return ""
}

// outlivesFault returns the path of a worker that is told to end before the violation, and has not done so by then.
func outlivesFault(t *model.Trace, v model.Verdict) (path string, found bool) {
	if v.Rule != "well-formed" {
		return "", false
	}
	exited := map[model.Proc]bool{}
	for _, e := range slices.Backward(t.Events[:v.Event+1]) {
		if e.Kind == model.Faulted && !exited[e.Proc] {
			return t.Paths()[e.Proc], true
		}
		exited[e.Proc] = exited[e.Proc] || e.Kind == model.Exited
	}
	return "", false
}

// idleTooSoon reports whether the violation is a quiet point, just after which something happens that no step caused.
func idleTooSoon(t *model.Trace, v model.Verdict) bool {
	quiet, stopping := t.Events[v.Event], false
	if quiet.Kind != model.Quiet {
		return false
	}
	for _, e := range t.Events[v.Event:] {
		switch {
		case e.At-quiet.At > t.Dialect.Slack, e.Kind == model.Faulted:
			return false
		case e.Kind == model.Called && e.Call.Op == model.Stop:
			stopping = true
		case e.Kind == model.Called && e.Call.Op != model.WhichChildren && e.Call.Op != model.CountChildren:
			return false
		case e.Kind == model.Starting:
			return true
		case e.Kind == model.Signalled, e.Kind == model.Exited:
			return !stopping
		}
	}
	return false
}

// unmapped reports whether the violation is a signal or an exit whose reason may be the language's word for shutdown.
func unmapped(t *model.Trace, v model.Verdict) bool {
	e := t.Events[v.Event]
	if e.Kind != model.Signalled && e.Kind != model.Exited || e.Reason == model.ReasonShutdown || e.Reason == model.ReasonKilled {
		return false
	}
	// The evidence is that the same event with another reason was allowed.
	same := strings.TrimSuffix(t.Describe()[v.Event], string(e.Reason))
	if !slices.ContainsFunc(v.Allowed, func(allowed string) bool { return strings.HasPrefix(allowed, same) }) {
		return false
	}
	supervisor, children := supervisorExit(t, e), map[model.Proc]bool{}
	for i, other := range t.Events {
		switch {
		case other.Kind == model.Faulted && other.Reason == e.Reason, other.Kind == model.Called && other.Call.Reason == e.Reason:
			return false // it is the scenario's
		case other.Kind == e.Kind && other.Reason == model.ReasonShutdown && supervisorExit(t, other) == supervisor:
			return false // the adapter knows the word
		case i > v.Event:
		case other.Kind == model.Starting && other.By == e.Proc:
			children[other.Proc] = true
		case other.Kind == model.Exited, other.Kind == model.Started && other.Result != model.StartOK:
			delete(children, other.Proc)
		}
	}
	return len(children) == 0 // a supervisor that leaves children behind has really crashed
}
