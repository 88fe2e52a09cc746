package faults

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
)

// Unsupported names what the plan needs and d lacks: features, what a limit rules out, or a finer period.
// It is empty if d can play the plan.
func (p Plan) Unsupported(d model.Dialect) []string {
	if d.Features.Has(model.AllFeatures) && d.Grain == 0 && d.Profile.Limits == 0 {
		return nil
	}
	n := p.needs(d.Grain)
	lacking := (n.features &^ d.Features).Words()
	for _, limit := range (model.Profile{Limits: n.limits & d.Profile.Limits}).Names() {
		lacking = append(lacking, "what the limit "+limit+" rules out")
	}
	if n.finerPeriod {
		lacking = append(lacking, "a period that is no multiple of "+d.Grain.String())
	}
	return lacking
}

// Needs returns the features that the plan uses.
func (p Plan) Needs() model.Features { return p.needs(0).features }

func (p Plan) needs(grain time.Duration) needs {
	if p.Tree == nil {
		return needs{}
	}
	n := needs{grain: grain, intensity: math.MaxInt}
	n.config(p.Tree)
	n.scripts(p.Tree)
	n.add(p.Tree.Name != "", model.HasNames)
	for i := range p.Steps {
		n.step(p, &p.Steps[i])
	}
	n.add(n.restarts > n.intensity, model.HasIntensity)
	n.exceed(n.features.Has(model.HasAutoShutdown), noAutoShutdown|tuplesOnly)
	return n
}

// needs gathers what a plan asks of an implementation.
type needs struct {
	features    model.Features
	limits      model.Limits // that it goes beyond
	grain       time.Duration
	finerPeriod bool
	racing      bool // the last step did not wait for quiet
	intensity   int  // the lowest in the plan
	restarts    int  // the most that its steps can cause in one supervisor
}

func (n *needs) add(cond bool, f model.Features) {
	if cond {
		n.features |= f
	}
}

func (n *needs) config(sup *Node) {
	pool := sup.Strategy == model.Pool
	n.add(sup.Strategy == model.OneForAll, model.HasOneForAll)
	n.add(sup.Strategy == model.RestForOne, model.HasRestForOne)
	n.add(pool, model.HasPool)
	n.add(sup.AutoShutdown != model.Never, model.HasAutoShutdown)
	n.add(sup.MaxChildren > 0, model.HasMaxChildren)
	n.add(sup.Period <= 0 || pool && len(sup.Children) != 1 || !pool && sup.MaxChildren > 0, model.HasSpecCheck)
	n.finerPeriod = n.finerPeriod || n.grain > 0 && sup.Period%n.grain != 0
	n.intensity = min(n.intensity, sup.Intensity)
	n.limitsOf(sup)
	ids := make(map[string]bool, len(sup.Children))
	for _, child := range sup.Children {
		n.add(ids[child.ID], model.HasSpecCheck)
		ids[child.ID] = true
		n.child(child, sup.AutoShutdown != model.Never)
	}
}

func (n *needs) child(child *Node, maySignify bool) {
	n.add(child.Restart == model.Transient, model.HasTransient)
	n.add(child.Restart == model.Temporary, model.HasTemporary)
	n.add(child.Significant, model.HasAutoShutdown)
	n.add(child.Significant && (!maySignify || child.Restart == model.Permanent), model.HasSpecCheck)
	n.add(child.Shutdown == model.BrutalKill, model.HasBrutalKill)
	n.add(child.Shutdown == 0, model.HasShutdownTimeout)
	n.add(child.Name != "" || child.MaybeNamed, model.HasNames)
	n.exceed(child.Shutdown > longestShutdown, noLongShutdown)
	n.add(child.HasBackoff(), model.HasBackoff)
	n.add(child.Backoff.RetryFirstStart, model.HasRestartDelay)
	n.add(child.Backoff.Forever, model.HasRestartDelay|model.HasBackoffForever)
	n.scripts(child)
	if child.Type == model.Worker {
		n.add(child.Shutdown == model.Infinity, model.HasInfinity)
		return
	}
	n.add(true, model.HasNesting)
	n.add(child.Shutdown >= 0, model.HasShutdownTimeout)
	n.exceed(child.Shutdown != model.Infinity, noSubtreeTimeout)
	n.config(child)
}

func (n *needs) scripts(node *Node) {
	scriptedCall := model.HasChildCalls | model.HasCall(model.CountChildren)
	for _, s := range node.OnStart {
		n.add(s.After > 0 || s.Result == StartHang, model.HasSlowStart)
		n.add(s.Result == StartIgnore, model.HasIgnore)
		n.add(s.Result == StartError || s.Result == StartCrash, model.HasStartFailure|model.HasIntensity)
		n.add(s.Exit != "", model.HasRaces|model.HasIntensity)
		n.add(s.Call != CallNobody, scriptedCall)
	}
	for _, s := range node.OnShutdown {
		overruns := s.Hang || s.Call != CallNobody || s.After >= time.Duration(node.Shutdown)
		n.add(overruns && node.Shutdown >= 0, model.HasShutdownTimeout)
		n.add(s.Call != CallNobody, scriptedCall)
	}
}

func (n *needs) step(p Plan, s *Step) {
	n.add(s.Race, model.HasRaces)
	n.add(s.From != "", model.HasChildCalls)
	// A worker that is stopped while it waits for its reply has to be killed.
	n.add(s.From != "" && (s.Do == DoTerminateChild || s.Do == DoStop || s.Race || n.racing), model.HasShutdownTimeout)
	n.racing = s.Race
	n.features |= callFeature(s.Do)
	switch s.Do {
	case DoExit, DoKill:
		n.add(s.Do == DoKill, model.HasKill)
		n.restarts++
	case DoOutage:
		n.features |= model.HasOutage | model.HasStartFailure | model.HasIntensity
	case DoStop:
		if s.Path != p.Tree.ID || s.Reason != model.ReasonShutdown {
			n.features |= model.HasStopReason
			n.restarts++
		}
	case DoStartChild:
		if s.Spec != nil {
			n.limitsOfAdded(p, s.Path, s.Spec)
			n.child(s.Spec, !s.Spec.Significant || p.someAt(s.Path, func(sup *Node) bool { return sup.AutoShutdown != model.Never }))
		}
	case DoReload:
		if s.Result == StartOK && s.Spec != nil {
			n.config(s.Spec)
			if len(s.Spec.Children) > 0 {
				n.limitsOfAdded(p, s.Path, s.Spec.Children[0])
			}
		}
	case DoTerminateChild, DoRestartChild, DoDeleteChild, DoGetChildSpec, DoWhichChild:
		if !n.features.Has(model.HasPoolCallsByID) && p.someAt(s.Path, func(sup *Node) bool { return sup.Strategy == model.Pool }) {
			n.add(s.Do != DoTerminateChild || !p.startsInstance(s.Path, s.ID), model.HasPoolCallsByID)
		}
	case DoWait, DoWhichChildren, DoCountChildren:
	}
}

func (p Plan) startsInstance(pool, id string) bool {
	return slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Do == DoStartChild && s.Path == pool && s.ID == id })
}

// someAt reports whether a node that the plan can put at a path passes a test.
func (p Plan) someAt(path string, test func(*Node) bool) bool {
	found := func(root *Node, rootPath string) bool {
		rest, below := strings.CutPrefix(path, rootPath)
		return below && (rest == "" || rest[0] == '/') && root.someBelow(rest, test)
	}
	return found(p.Tree, p.Tree.ID) || slices.ContainsFunc(p.Steps, func(s Step) bool {
		if s.Spec == nil || s.Do != DoStartChild {
			return s.Spec != nil && s.Do == DoReload && found(s.Spec, s.Path)
		}
		return found(s.Spec, s.Path+"/"+s.Spec.ID)
	})
}

// someBelow follows the rest of a path, which is empty or begins with a slash.
func (n *Node) someBelow(rest string, test func(*Node) bool) bool {
	if rest == "" {
		return test(n)
	}
	id, _, _ := strings.Cut(rest[1:], "/")
	return slices.ContainsFunc(n.Children, func(child *Node) bool {
		return (n.Strategy == model.Pool || child.ID == id) && child.someBelow(rest[1+len(id):], test)
	})
}
