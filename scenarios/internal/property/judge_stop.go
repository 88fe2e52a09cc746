package property

import (
	"errors"
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

func stopsWithin(limit time.Duration, tree *faults.Node, trace *model.Trace) (int, error) {
	var stop *model.Event
	for i := range trace.Events {
		switch e := &trace.Events[i]; {
		case failsToStart(e):
			return i, fmt.Errorf("%s did not start", tree.ID)
		case stop == nil && stopsRoot(e, tree):
			stop = e
		case e.Kind != model.Exited || e.Proc != 1:
		case stop != nil && e.At-stop.At > limit+trace.Dialect.Slack:
			return i, fmt.Errorf("the stop took %s", spelling.Duration(e.At-stop.At))
		default:
			return 0, nil
		}
	}
	if stop == nil { // the tree never came to rest, so only a run whose stop does not wait for that can tell
		return 0, nil
	}
	return len(trace.Events) - 1, errors.New("the stop never ended")
}

// drains judges every stop of the process, those of group restarts too. A kill that is itself a fault does not count.
func drains(path string, tree *faults.Node, trace *model.Trace) (int, error) {
	s, stopping, rootEnd := newState(tree), false, time.Duration(-1)
	for i := range trace.Events {
		e := &trace.Events[i]
		if s.apply(e); failsToStart(e) {
			return i, fmt.Errorf("%s did not start", tree.ID)
		}
		stopping = stopping || stopsRoot(e, tree)
		if e.Kind != model.Exited {
			continue
		}
		p := s.processes[e.Proc]
		killed := e.Reason == model.ReasonKilled && !p.faulted && !p.orphan() && p.signal != model.ReasonKilled
		switch inside := Below(p.path, path); {
		case inside && killed && p.signal != "":
			return i, fmt.Errorf("%s is killed before it has stopped, %s after it was asked to", p.path, spelling.Duration((e.At - p.signalled).Round(time.Millisecond)))
		case inside && killed:
			return i, fmt.Errorf("%s is killed before it has stopped", p.path)
		case inside && IsLost(e.Reason) && (stopping || p.signal != ""):
			return i, fmt.Errorf("%s crashes before it has stopped, as it has %s", p.path, e.Reason)
		case inside && p.crashedAtStop(e.Reason, stopping):
			return i, fmt.Errorf("%s ends with %s before it has stopped", p.path, e.Reason)
		case inside && rootEnd >= 0 && !p.leftBehind && (e.Reason == model.ReasonKilled && p.signal != e.Reason || e.At > rootEnd+trace.Dialect.Slack && p.signal != ""):
			return i, fmt.Errorf("%s is still stopping when the root has ended, as nothing waits for it", p.path)
		case stopping && e.Proc == 1:
			rootEnd = e.At
		case killed && Below(path, p.path) && s.alive(path):
			return i, fmt.Errorf("%s is killed before %s has stopped, so nothing waits for that any more", p.path, path)
		}
	}
	if last := len(trace.Events) - 1; stopping && trace.Events[last].Ending != model.Finished && s.alive(path) {
		return last, fmt.Errorf("the stop never ended, and %s had not stopped", path)
	}
	return 0, nil
}

// crashedAtStop reports whether a worker ended by itself, as a real one may: it crashed while it was stopping,
// or a link took it down during the final stop before it was asked.
func (p *process) crashedAtStop(reason model.Reason, finalStop bool) bool {
	if !p.worker || p.faulted || p.orphan() || reason == model.ReasonKilled || reason == model.ReasonNormal {
		return false
	}
	return p.signal == "" && finalStop || p.signal != "" && reason != p.signal && !reason.Clean()
}

// stopsBefore judges the final stop alone. A supervisor has begun to stop when anything below it has.
func stopsBefore(first, second string, tree *faults.Node, trace *model.Trace) (int, error) {
	s, stopping := newState(tree), false
	for i := range trace.Events {
		e := &trace.Events[i]
		switch s.apply(e); {
		case failsToStart(e):
			return i, fmt.Errorf("%s did not start", tree.ID)
		case !stopping:
			stopping = stopsRoot(e, tree)
		case e.Kind != model.Signalled && e.Kind != model.Exited:
		case Below(s.processes[e.Proc].path, second) && !s.processes[e.Proc].leftBehind && s.alive(first):
			return i, fmt.Errorf("%s begins to stop while %s still runs", second, first)
		}
	}
	if last := len(trace.Events) - 1; stopping && trace.Events[last].Ending != model.Finished && s.alive(first) {
		return last, fmt.Errorf("the stop never ended, and %s had not stopped", first)
	}
	return 0, nil
}
