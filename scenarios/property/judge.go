package property

import (
	"errors"
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/spelling"
)

// endedEarly is the failure of a run that ends before its final stop.
func endedEarly(trace *model.Trace) (int, error) {
	last := len(trace.Events) - 1
	if last >= 0 && trace.Events[last].Ending == model.CutOff {
		return last, errors.New("the tree never came to rest: its restarts went on until the run was cut off\n" +
			"a start takes no time unless start_takes or a script says so, and time passes only when nothing is left to do")
	}
	return last, errors.New("the tree never came to rest")
}

func stopsRoot(e *model.Event, tree *faults.Node) bool {
	return e.Kind == model.Called && e.Call.Op == model.Stop && e.Call.Sup == tree.ID
}

// failsToStart reports whether an event says that the tree never ran, of which any claim would hold.
func failsToStart(e *model.Event) bool {
	return e.Kind == model.Started && e.Proc == 1 && e.Result != model.StartOK
}

func survives(path string, tree *faults.Node, trace *model.Trace) (int, error) {
	paths, started := trace.Paths(), false
	for i := range trace.Events {
		e := &trace.Events[i]
		switch here := paths[e.Proc] == path; {
		case e.Kind == model.Started && here && e.Result == model.StartOK:
			started = true
		case e.Kind == model.Started && here:
			return i, fmt.Errorf("%s did not start", path)
		case e.Kind == model.Exited && here:
			return i, fmt.Errorf("%s ended with %s", path, e.Reason)
		case stopsRoot(e, tree) && started:
			return 0, nil
		case stopsRoot(e, tree):
			return i, fmt.Errorf("%s never ran", path)
		}
	}
	return endedEarly(trace)
}

func runsOnlyWhile(path, needed string, tree *faults.Node, trace *model.Trace) (int, error) {
	s := newState(tree)
	for i := range trace.Events {
		e := &trace.Events[i]
		switch s.apply(e); {
		case failsToStart(e):
			return i, fmt.Errorf("%s did not start", tree.ID)
		case e.Kind == model.Starting && s.processes[e.Proc].path == needed && !s.processes[e.Proc].lost() && s.serving(path):
			return i, fmt.Errorf("%s runs while %s is being started; to have it stopped first, put it after that one under rest_for_one or one_for_all", path, needed)
		case e.Kind == model.Quiet && s.Running(path) && !s.Running(needed):
			return i, fmt.Errorf("%s runs, and %s is down", path, needed)
		}
	}
	return 0, nil
}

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
	if stop == nil {
		return endedEarly(trace)
	}
	return len(trace.Events) - 1, errors.New("the stop never ended")
}

// AtQuiet is the property that holds is true at every quiet point: whenever no start, stop or call is under way.
func AtQuiet(name string, holds func(*State) bool) Property {
	return Property{Name: name, Check: func(tree *faults.Node, trace *model.Trace) (int, error) {
		s := newState(tree)
		for i := range trace.Events {
			if s.apply(&trace.Events[i]); trace.Events[i].Kind != model.Quiet {
				continue
			}
			if ok := holds(s); s.err != nil {
				return i, s.err
			} else if !ok {
				return i, fmt.Errorf("it is false at a quiet point where %s", s.describe())
			}
		}
		return 0, nil
	}}
}
