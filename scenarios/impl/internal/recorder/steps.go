package recorder

import (
	"math"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// FinalStop is the step that follows those of a plan.
func FinalStop(plan faults.Plan) faults.Step {
	return faults.Step{Do: faults.DoStop, Path: plan.Tree.ID, Reason: model.ReasonShutdown}
}

// Step returns the step of that index, counting the final stop, or nil after it.
func (r *Recorder) Step(index int) *faults.Step {
	switch n := len(r.plan.Steps); {
	case index < n:
		return &r.plan.Steps[index]
	case index == n:
		return &r.finalStop
	}
	return nil
}

// Begin comes before a step is played. A player that hands over several steps at once gives them all.
func (r *Recorder) Begin(steps ...*faults.Step) {
	r.batch++
	r.starts, r.restarting, r.maxStarts = 0, false, 0
	var waits time.Duration
	for _, step := range steps {
		r.maxStarts += min(r.plan.MaxStarts, math.MaxInt-r.maxStarts)
		switch {
		case step.Do == faults.DoWait:
			waits = sum(waits, step.For)
			r.scriptedUntil = max(r.scriptedUntil, sum(r.now(), waits))
		case step.Do == faults.DoOutage:
			r.scriptedUntil = max(r.scriptedUntil, sum(sum(r.now(), waits), step.For))
		case step.Spec == nil || step.Do == faults.DoReload && step.Result != faults.StartOK:
		case step.Do == faults.DoReload:
			at := r.Find(step.Path)
			at.reloads = append(at.reloads, step.Spec)
			fallthrough
		default:
			r.nodes = append(r.nodes, step.Spec)
		}
	}
}

// sum stops short of overflow.
func sum(a, b time.Duration) time.Duration { return a + min(max(b, 0), math.MaxInt64-1-a) }

// Task is what is left of a step for the player to do.
type Task uint8

// The tasks.
const (
	Nothing  Task = iota
	Tell          // hand the step to the worker, which is to exit or to make the call
	Kill          // kill the process
	MakeCall      // make the call as the driver
)

// Addressee returns the place of the process that a step needs alive, or nil if it needs none.
func (r *Recorder) Addressee(step *faults.Step) *Place {
	switch {
	case step.Do == faults.DoExit || step.Do == faults.DoKill:
		return r.Find(step.Path)
	case step.From != "":
		return r.Find(step.From)
	}
	return nil
}

// Take plays a step other than a wait, as far as a recorder can. It is given the step's addressee.
func (r *Recorder) Take(step *faults.Step, addressee *Place) (Task, *Process) {
	task, p := MakeCall, (*Process)(nil)
	if addressee != nil {
		if task, p = Tell, addressee.Latest; p == nil || p.Ended || p.IsSupervisor() && !p.Node.Links && step.Do != faults.DoKill {
			return Nothing, nil
		}
	}
	switch step.Do {
	case faults.DoExit:
		r.Faulted(p, step.Reason)
	case faults.DoKill:
		r.Faulted(p, model.ReasonKilled)
		return Kill, p
	case faults.DoOutage:
		if !step.AtBoot {
			r.beginOutage(step, r.now())
		}
		return Nothing, nil
	case faults.DoReload:
		at := r.Find(step.Path)
		if at.reloadResult = step.Result; step.Result == faults.StartOK {
			at.reloaded = step.Spec
		}
	default:
	}
	return task, p
}

func (r *Recorder) beginOutage(step *faults.Step, now time.Duration) {
	at := r.Find(step.Path)
	at.outageEnd = max(at.outageEnd, sum(now, step.For))
	r.scriptedUntil = max(r.scriptedUntil, at.outageEnd)
}
