package account

import (
	"errors"
	"fmt"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
)

// checkResult judges what the trace leaves out of a call's result, as of when the call was answered.
func (a *audit) checkResult(s *process, r *Result) {
	var wrong string
	starts := r.Call.Op == model.StartChild || r.Call.Op == model.RestartChild
	switch failedStart := errors.Is(r.Err, sup.ErrStartFailed); {
	case !r.Returned:
	case failedStart && starts:
		if want := s.lastStartError(); !isStartError(r.Err, want) {
			wrong = fmt.Sprintf("the error %s, which should be %s", quote(r.Err), quote(want))
		}
	case failedStart:
		if got, ok := exactly[*sup.StartError](r.Err); !ok || got.Child != "" || got.Err == nil || !tellsItsFields(r.Err) {
			wrong = fmt.Sprintf("the error %s, but it was init that failed", quote(r.Err))
		}
	case r.Err == nil && starts:
		wrong = a.childInfo(s, s.spawned[len(s.spawned)-1].child, &r.Children[0])
	case errors.Is(r.Err, sup.ErrAlreadyStarted):
		wrong = a.childInfo(s, s.children[r.Call.Spec.ID], &r.Children[0])
	case r.Err == nil && r.Call.Op == model.GetChildSpec:
		wrong = a.childSpec(s, &r.Spec, r.StartKept)
	case r.Err == nil:
		for i := 0; i < len(r.Children) && wrong == ""; i++ {
			info := &r.Children[i]
			c := a.find(s, info.ID, info.Instance)
			if wrong = a.childInfo(s, c, info); wrong == "" {
				wrong = modules(info.Modules, a.given(s, s.specOf(c)))
			}
		}
	}
	if wrong != "" {
		a.fail("result", "%s answered %v with %s", s, r.Call.Op, wrong)
	}
}

func (a *audit) childInfo(s *process, c *child, got *sup.ChildInfo) string {
	if c == nil || !a.isInstance(s, c, got.Instance) {
		return fmt.Sprintf("%q, instance %d, which is not the child", got.ID, got.Instance)
	}
	spec := s.specOf(c)
	var process sup.Process
	if c.hasProcess() || got.State == sup.Restarting && c.ran != nil && (c.ran == c.latest || got.Process != nil) {
		process = c.ran.Handle
	}
	switch {
	case s.pool() && got.ID != "" || !s.pool() && got.ID != spec.ID:
		return fmt.Sprintf("the id %q for %q", got.ID, spec.ID)
	case !a.isType(s, c, got.Type):
		return fmt.Sprintf("the type %v for %q, which is a %v", got.Type, spec.ID, typeOf(spec))
	case (got.State == sup.Running) != c.hasProcess():
		return fmt.Sprintf("the state %v for %q, which its reports contradict", got.State, spec.ID)
	case got.Process != process:
		return fmt.Sprintf("a process for %q that is not its latest", spec.ID)
	case got.Type == sup.TypeSupervisor && got.Supervisor().Process != process, spec.Type == model.Worker && got.Supervisor().Process != nil:
		return fmt.Sprintf("a handle for %q that is not the child's", spec.ID)
	}
	return ""
}

func (a *audit) given(s *process, spec *model.Spec) Given { return a.record.Given(spec, s.pool()) }

func modules(got []string, want Given) string {
	if len(got) != 1 || got[0] != want.Module {
		return fmt.Sprintf("the modules %q, which should be %q alone", got, want.Module)
	}
	return ""
}

// childSpec judges the fields that the model does not have.
func (a *audit) childSpec(s *process, got *sup.Child, startKept bool) string {
	spec, _ := translate.Spec(*got)
	want := a.given(s, &spec)
	if got.Exclusive != want.Exclusive || got.StartTimeout != want.OwnTimeout {
		return fmt.Sprintf("Exclusive %v and the StartTimeout %v, which it was not given", got.Exclusive, got.StartTimeout)
	}
	if c := s.children[got.ID]; c != nil && c.hasProcess() && !s.pool() && !s.reloaded && startKept == (got.Restart == sup.Temporary) {
		return fmt.Sprintf("the wrong Start for the %v child %q: it is kept unless the child is temporary", got.Restart, got.ID)
	}
	return modules(got.Modules, want)
}

// isType reports whether sup may give a child this type.
func (a *audit) isType(s *process, c *child, got sup.Type) bool {
	spec := s.specOf(c)
	return got == typeOf(spec) || got == sup.TypeWorker && c.ran == nil && a.given(s, spec).TypeHidden
}

func typeOf(spec *model.Spec) sup.Type {
	if spec.Type == model.Supervisor {
		return sup.TypeSupervisor
	}
	return sup.TypeWorker
}
