package property

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// endedEarly is the failure of a run that ends before its final stop.
func endedEarly(trace *model.Trace) (int, error) {
	last := len(trace.Events) - 1
	if last >= 0 && trace.Events[last].Ending == model.CutOff {
		return last, errors.New("the tree never came to rest: its restarts go on for ever")
	}
	return last, errors.New("the tree never came to rest")
}

const busyLoopText = "the tree is in a busy loop: its restarts take no time, and went on until the run was cut off\n" +
	"lower the intensity, or wait between the attempts; if a start does take time, say so with start_takes"

func outOfStarts(trace *model.Trace) bool {
	last := &trace.Events[len(trace.Events)-1]
	return last.Ending == model.CutOff && last.Reason == faults.OutOfStarts
}

// busyLoop reports whether a run used up the starts of one step, and no time passed in the last third of them.
func busyLoop(trace *model.Trace) bool {
	from, starts := 0, 0
	for i := range trace.Events {
		switch trace.Events[i].Kind {
		case model.Quiet:
			from = i
		case model.Starting:
			starts++
		default:
		}
	}
	step := trace.Events[from:]
	return starts < faults.MostStarts && step[len(step)*2/3].At == step[len(step)-1].At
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
		case e.Kind == model.Exited && started && Below(path, paths[e.Proc]): // an orphan may take a while to follow
			return i, fmt.Errorf("%s ended with %s, and so must %s", paths[e.Proc], e.Reason, path)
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

// recovers judges each quiet point, as the faults up to it are a smaller case of the property's.
func (p Property) recovers(tree *faults.Node, trace *model.Trace, outages []Outage) (int, error) {
	path, s, crashing := Instance(tree, p.Recovers), newState(tree), map[string]bool{}
	for _, f := range p.Faults {
		for _, target := range f.targets(tree) {
			crashing[target] = crashing[target] || f.Crashes > 0
		}
	}
	calm := time.Duration(-1) // when the faults so far end
	up, down := -1, 0         // the events with which it last came up, and with which it or one above it last ended
	for i := range trace.Events {
		e := &trace.Events[i]
		for ; len(outages) > 0 && outages[0].Event <= i; outages = outages[1:] {
			calm = max(calm, outages[0].At+outages[0].For)
		}
		switch s.apply(e); {
		case failsToStart(e):
			return i, fmt.Errorf("%s did not start", tree.ID)
		case IsCrash(e) && crashing[s.processes[e.Proc].path]:
			calm = max(calm, e.At)
		case e.Kind == model.Started && e.Result == model.StartOK && s.processes[e.Proc].path == path:
			up = i
		case (e.Kind == model.Exited || e.Kind == model.Started && e.Result != model.StartOK) && Below(path, s.processes[e.Proc].path):
			down = i
		case stopsRoot(e, tree):
			return 0, nil
		case e.Kind != model.Quiet || calm < 0:
		case !s.Running(path) && (up >= 0 || len(startInstances(tree, []string{path}, nil)) == 0):
			return cmp.Or(down, i), fmt.Errorf("%s is down, and nothing will start it again", path)
		case up >= 0 && trace.Events[up].At-calm > p.Within+trace.Dialect.Slack:
			return up, fmt.Errorf("%s was back only %s after the faults had ended", path, spelling.Duration((trace.Events[up].At - calm).Round(time.Microsecond)))
		}
	}
	return endedEarly(trace)
}

// AtQuiet is the property that holds is true at every quiet point before the final stop.
func AtQuiet(name string, holds func(*State) bool) Property {
	return Property{Name: name, Check: func(tree *faults.Node, trace *model.Trace) (int, error) {
		s := newState(tree)
		for i := range trace.Events {
			e := &trace.Events[i]
			switch s.apply(e); {
			case failsToStart(e):
				return i, fmt.Errorf("%s did not start", tree.ID)
			case stopsRoot(e, tree):
				return 0, nil // the harness stops the tree, which then runs nothing
			case e.Kind != model.Quiet:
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
