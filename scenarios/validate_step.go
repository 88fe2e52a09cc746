package scenarios

import (
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// step checks a step by itself, and notes the children that it adds.
func (v *validator) step(s *faults.Step) (bad *problem) {
	form := formOf(s.Do)
	if form == nil {
		return problemAt("do", "there is no action %d", s.Do)
	}
	if form.Takes("reason") {
		if s.Reason == "" {
			return problemAt("reason", "%s needs a reason", s.Do)
		}
		return checkReason("reason", s.Reason)
	}
	depth := strings.Count(s.Path, "/") + 1
	switch s.Do {
	case faults.DoWait, faults.DoOutage:
		if bad = checkDuration("for", s.For); bad == nil && s.Do == faults.DoWait {
			if v.waiting += s.For; v.waiting > maxWaiting {
				v.waiting = 0 // it is said once
				return problemAt("for", "the waits add up to more than the limit of %d years", maxWaiting/year)
			}
		}
	case faults.DoStartChild:
		switch {
		case s.Spec != nil:
			v.node(s.Spec, depth+1, len(s.Path))
			v.places.add(s.Path, faults.Supervisor("", s.Spec))
		case s.ID == "":
			return problemAt("", "start_child needs a spec or, in a pool, an id")
		case !v.places.addInstance(s.Path, s.ID):
			return problemAt("id", "the id %s is used twice in the pool %s; each instance needs its own", spelling.Quote(s.ID), spelling.Quote(s.Path))
		default:
			bad = checkID(s.ID)
		}
	case faults.DoReload:
		return v.reload(s, depth)
	default:
		if form.Takes("id") {
			bad = checkID(s.ID)
		}
	}
	return bad
}

func (v *validator) reload(s *faults.Step, depth int) *problem {
	switch {
	case s.Result > faults.StartError:
		return problemAt("result", "the result of a reload is %s", spelling.Choice(reloadWords))
	case s.Result != faults.StartOK:
		return nil
	case s.Spec == nil:
		return problemAt("", "reload needs a spec, or a result of ignore or error")
	case s.Spec.Type != model.Supervisor:
		return problemAt("spec", "the spec of a reload must be a supervisor")
	}
	v.places.add(s.Path, s.Spec)
	v.config(s.Spec, depth, len(s.Path))
	return nil
}

// paths checks that a step suits some process that its paths can name.
func (v *validator) paths(s *faults.Step) *problem {
	if s.Do == faults.DoWait || formOf(s.Do) == nil {
		return nil
	}
	key := "child"
	_, isCall := s.Do.Op()
	if isCall {
		key = "sup"
	}
	kinds, bad := v.lookUp(key, s.Path)
	switch {
	case bad != nil:
		return bad
	case s.Do == faults.DoExit && kinds&canBeWorker == 0:
		return problemAt(key, "%s is a supervisor, and only a worker exits by itself; use kill or stop", spelling.Quote(s.Path))
	case !isCall:
		return nil
	case kinds == canBeWorker:
		return problemAt(key, "%s is a worker, and %s is a call to a supervisor", spelling.Quote(s.Path), s.Do)
	}
	if s.From != "" {
		caller, bad := v.lookUp("from", s.From)
		if bad != nil {
			return bad
		}
		if caller&canBeWorker == 0 {
			return problemAt("from", "%s is a supervisor, and only a worker makes calls", spelling.Quote(s.From))
		}
	}
	return v.poolStep(s, kinds)
}

func (v *validator) lookUp(key, path string) (kinds, *problem) {
	if strings.Count(path, "/") >= maxDepth {
		return 0, problemAt(key, "%s", tooDeep)
	}
	kinds := v.places.find(path).kinds()
	if kinds == 0 {
		return 0, problemAt(key, "the path %s can name no process; %s", spelling.Quote(path), v.places.hint(path))
	}
	return kinds, nil
}

// poolStep checks the steps whose form depends on whether the supervisor is a pool.
func (v *validator) poolStep(s *faults.Step, kinds kinds) *problem {
	pool := kinds&canBePool != 0
	switch reload := s.Do == faults.DoReload && s.Result == faults.StartOK && s.Spec != nil; {
	case s.Do != faults.DoStartChild && !reload:
	case pool && kinds&canBePlain != 0:
		return problemAt("sup", "%s is a pool in one spec and not in another, so %s is ambiguous; give one of them another id", spelling.Quote(s.Path), s.Do)
	case reload && pool != (s.Spec.Strategy == model.Pool):
		return within(s.Spec, problemAt("strategy", "a reload cannot change the strategy of %s to or from simple_one_for_one", spelling.Quote(s.Path)))
	case reload:
		return v.reloadedChildren(s, pool)
	case s.Spec == nil && v.places.find(s.Path).adds(s.ID):
		return problemAt("id", "the pool %s has the instance %s already; give this one another id", spelling.Quote(s.Path), spelling.Quote(s.ID))
	case pool && s.Spec != nil:
		return problemAt("spec", "%s is a pool, which starts children from its template; give an id in place of the spec", spelling.Quote(s.Path))
	case !pool && s.Spec == nil && s.ID != "":
		return problemAt("id", "%s is no pool, so start_child needs a spec; write `spec: {id: ...}`", spelling.Quote(s.Path))
	}
	return nil
}

// reloadedChildren checks that a process which outlives a reload still fits its new spec.
func (v *validator) reloadedChildren(s *faults.Step, pool bool) *problem {
	for _, child := range s.Spec.Children {
		var others place
		if pool {
			others = v.places.templates(s.Path)
		} else {
			others = v.places.find(s.Path + "/" + child.ID)
		}
		for _, g := range others {
			switch first := g.nodes[0]; {
			case g.mixedIdentity || first.Type != child.Type || first.Name != child.Name:
				return within(child, problemAt("type", "a reload cannot change the type or name of %s, so all its specs must agree in them", spelling.Quote(child.ID)))
			case pool && (g.mixedTemporary || isTemporary(first) != isTemporary(child)):
				return within(child, problemAt("restart", "a reload cannot change whether the template of %s is temporary", spelling.Quote(s.Path)))
			}
		}
	}
	return nil
}
