package world

// The trace of a real tree is an ordinary one. A worker that ends by itself is one that was told to by a script.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sim/simgo"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

func (r *Run) record(e model.Event) {
	if !r.over {
		e.At = simgo.Elapsed()
		r.events = append(r.events, e)
	}
}

// trace records an event of the first tree. A trace has one root.
func (p *process) trace(e model.Event) {
	if e.Proc = p.number; e.Proc != 0 {
		p.record(e)
	}
}

type observer struct{ *Run }

func (o observer) Spawned(handle driver.Process, start driver.Start) {
	p := start.Body.(*process)
	if o.byHandle == nil {
		o.byHandle = map[driver.Process]*process{}
	}
	p.handle, o.byHandle[handle], o.processes = handle, p, append(o.processes, p)
	p.spawned.Publish()
	starting := model.Event{Kind: model.Starting, ID: p.id, Spec: p.spec}
	if p.parent == nil {
		o.roots = append(o.roots, p)
	} else {
		p.parent.children, starting.By = append(p.parent.children, p), p.parent.number
	}
	if p == o.roots[0] || starting.By != 0 {
		o.traced++
		p.number = o.traced
	}
	p.trace(starting)
}

func (o observer) Acked(handle driver.Process) {
	p := o.byHandle[handle]
	p.acked = true
	p.trace(model.Event{Kind: model.Started})
	p.note(p.path + " has started")
}

func (o observer) Exited(handle driver.Process, err error) {
	p := o.byHandle[handle]
	delete(o.byHandle, handle)
	if p.exited = true; p.spec.Type == model.Supervisor && reasonOf(err) != model.ReasonKilled {
		p.noteDelay()
	}
	if !p.acked {
		p.failedToStart(err)
	} else {
		p.ended(err)
	}
	for _, child := range p.children {
		child.signal(err)
	}
}

// noteDelay is for a supervisor. The model has it act at once, but the user's handler of events or logger can make it wait.
func (p *process) noteDelay() { p.beyondModel = p.beyondModel || p.woke != simgo.Elapsed() }

func (p *process) failedToStart(err error) {
	result := model.StartError
	if errors.Is(err, sup.ErrIgnore) && !errors.Is(err, sup.ErrStartFailed) {
		result = model.StartIgnore
	}
	p.beyondModel = p.beyondModel || errors.Is(err, sup.ErrAlreadyStarted) || errors.Is(err, sup.ErrInvalidSpec) || reasonOf(err) == model.ReasonKilled
	p.trace(model.Event{Kind: model.Started, Result: result})
	p.note(fmt.Sprint(p.path, " does not start: ", err))
}

func (p *process) ended(err error) {
	reason, orphan := reasonOf(err), p.parent != nil && p.parent.exited
	killed := reason == model.ReasonKilled
	if killed && !p.killedByParent && (p.crashed || !orphan) || !killed && p.spec.Type == model.Worker && (!p.signalled || orphan || reason != model.ReasonShutdown) {
		p.trace(model.Event{Kind: model.Faulted, Reason: reason})
	}
	// The options may count an error as clean, and an abandoned run may hold back the start of an exclusive child.
	mayBeClean := reason == reasonCrash && len(p.options) > 0 && !p.crashed
	p.beyondModel = p.beyondModel || mayBeClean && p.spec.Restart != model.Permanent || killed && p.hasExclusive
	p.trace(model.Event{Kind: model.Exited, Reason: reason})
	if err == nil {
		p.note(p.path + " returns nil")
	} else {
		p.note(fmt.Sprint(p.path, " ends: ", err))
	}
	if p.parent != nil || p.stopping {
		return
	}
	if errors.As(err, new(*sup.IntensityError)) || errors.As(err, new(*sup.SignificantError)) {
		p.gaveUp++
		p.blameRoot("the root has given up", err)
	}
	p.rootEnded = true
	simgo.Interrupt()
}

// signal records that the process is told to stop.
func (p *process) signal(reason error) {
	if p.signalled || p.exited {
		return
	}
	p.signalled = true
	p.note(p.path + " is told to stop")
	if p.spec.Type == model.Worker {
		p.trace(model.Event{Kind: model.Signalled, Reason: reasonOf(reason)})
	}
}

// reasonCrash stands for any error. Its text is in the timeline, and may hold an address that differs from run to run.
const reasonCrash model.Reason = "crash"

func reasonOf(err error) model.Reason {
	switch {
	case err == nil:
		return model.ReasonNormal
	case err == sup.ErrKilled: //nolint:errorlint // an error that wraps it is about another process
		return model.ReasonKilled
	case errors.Is(err, sup.ErrShutdown):
		return model.ReasonShutdown
	}
	return reasonCrash
}

// specOf returns the spec that the process is started from. That of a child which a call has added is a guess.
func (p *process) specOf(start driver.Start) *model.Spec {
	if p.parent != nil && p.parent.config != nil {
		specs := p.parent.config.Children
		if i := slices.IndexFunc(specs, func(s *model.Spec) bool { return s.ID == start.ID }); i >= 0 {
			spec := *specs[i]
			return &spec
		}
	}
	return p.childSpec(sup.Child{ID: start.ID, Start: start.Body})
}

func (r *Run) childSpec(child sup.Child) *model.Spec {
	spec, _ := translate.Spec(child.WithDefaults())
	r.hasExclusive = r.hasExclusive || child.Exclusive
	for start := child.Start; !spec.HasBackoff(); {
		if b, ok := start.(interface{ WithDefaults() sup.Backoff }); ok {
			spec.Backoff = translate.Backoff(b.WithDefaults())
		}
		wrapper, ok := start.(interface{ Unwrap() sup.Starter })
		if !ok {
			break
		}
		start = wrapper.Unwrap()
	}
	switch code := innermost(child.Start).(type) {
	case sup.Spec:
		spec.Name, r.beyondModel = code.Name, r.beyondModel || spec.Type != model.Supervisor
	case sup.Func, sup.Setup:
		r.beyondModel = r.beyondModel || spec.Type != model.Worker
	default: // it may hide a back-off
		r.beyondModel = true
	}
	return &spec
}

// watchInit returns the process's code. If that is a supervisor, what it is to supervise is recorded.
func (p *process) watchInit(body sup.Starter) sup.Starter {
	spec, supervises := innermost(body).(sup.Spec)
	_, bare := body.(sup.Spec)
	switch init := spec.Init; {
	case !supervises:
	case init == nil:
		p.inited(spec)
	case !bare:
		p.beyondModel = true
	default:
		spec.Init = func(ctx context.Context) (sup.Spec, error) {
			given, err := init(ctx)
			if p.beyondModel = p.beyondModel || err != nil; err == nil {
				p.inited(given)
			}
			return given, err
		}
		return spec
	}
	return body
}

func (p *process) inited(spec sup.Spec) {
	p.config = &model.Config{Flags: translate.Flags(spec)}
	for _, child := range spec.Children {
		p.config.Children = append(p.config.Children, p.childSpec(child))
	}
	if !p.exited {
		p.trace(model.Event{Kind: model.Inited, Config: p.config})
	}
}
