package spec_test

// A small runtime for the spec: scripted processes, links, timers and a driver. Whatever is due at one instant
// happens in the order in which it became due.

import (
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/model/internal/spec"
)

type world struct {
	model.Trace
	now    time.Duration
	timers []timer
	procs  []*process
	places map[string]*place
	nodes  map[*spec.Spec]*faults.Node
	calls  int32
	open   int // the driver's calls that have no answer
}

type timer struct {
	at time.Duration
	do func()
}

type place struct {
	attempts     int
	latest       *process
	outageEnd    time.Duration
	reloaded     *faults.Node
	reloadResult faults.StartResult
}

func runForward(plan faults.Plan) *model.Trace {
	w := &world{places: map[string]*place{}, nodes: map[*spec.Spec]*faults.Node{}, procs: []*process{nil}}
	w.spawn(nil, plan.Tree, plan.Tree.ID)
	steps := append(slices.Clone(plan.Steps), faults.Step{Do: faults.DoStop, Path: plan.Tree.ID, Reason: spec.ReasonShutdown})
	quiet := w.settle()
	for i := 0; i < len(steps) && quiet; i++ {
		if w.play(&steps[i]); !steps[i].Race {
			quiet = w.settle()
		}
	}
	for len(w.timers) > 0 {
		w.runUntil(w.timers[0].at)
	}
	return &w.Trace
}

func (w *world) Now() spec.Instant                              { return spec.Instant(w.now) }
func (w *world) OlderThan(t spec.Instant, d time.Duration) bool { return w.now-time.Duration(t) > d }
func (w *world) CountsLapsed(kept bool) bool                    { return kept }
func (w *world) Deviates(spec.Deviation) bool                   { return false }
func (w *world) Changing(*spec.Record)                          {}

func (w *world) Lasted(spec.Proc) time.Duration { panic("OTP has no back-off") }

func (w *world) Alive(processes []spec.Proc) (n int) {
	for _, p := range processes {
		if !w.procs[p].dead {
			n++
		}
	}
	return n
}

func (w *world) log(e model.Event) { w.Events = append(w.Events, e) }

func (w *world) place(path string) *place {
	if w.places[path] == nil {
		w.places[path] = &place{}
	}
	return w.places[path]
}

func (w *world) after(d time.Duration, do func()) {
	i := len(w.timers)
	for i > 0 && w.timers[i-1].at > w.now+d {
		i--
	}
	w.timers = slices.Insert(w.timers, i, timer{w.now + d, do})
}

func (w *world) runUntil(end time.Duration) {
	for len(w.timers) > 0 && w.timers[0].at <= end {
		next := w.timers[0]
		w.timers, w.now = w.timers[1:], next.at
		next.do()
	}
	w.now = end
}

// settle reports whether the tree becomes quiet.
func (w *world) settle() bool {
	for w.runUntil(w.now); w.open > 0 || slices.ContainsFunc(w.procs[1:], (*process).holdsOffQuiet); w.runUntil(w.timers[0].at) {
		if len(w.timers) == 0 {
			return false
		}
	}
	return true
}

func (w *world) play(s *faults.Step) {
	at := w.place(s.Path)
	switch p := at.latest; s.Do {
	case faults.DoWait:
		w.runUntil(w.now + s.For)
	case faults.DoOutage:
		at.outageEnd = w.now + s.For
	case faults.DoKill:
		if p != nil {
			p.kill()
		}
	case faults.DoExit:
		if p != nil && p.supervisor == nil {
			p.whenFree(func() { p.exit(s.Reason) })
		}
	default:
		w.playCall(s, at)
	}
}

func (w *world) playCall(s *faults.Step, at *place) {
	op, _ := s.Do.Op()
	call := &spec.Call{Op: op, ID: s.ID, Reason: s.Reason}
	if op == spec.Reload {
		if at.reloadResult = s.Result; s.Result == faults.StartOK {
			at.reloaded = s.Spec
		}
	} else if s.Spec != nil {
		call.Spec, w.nodes[&s.Spec.Spec] = &s.Spec.Spec, s.Spec
	}
	if instance := w.place(s.Path + "/" + s.ID).latest; instance != nil && op != spec.StartChild && at.latest != nil && at.latest.node.Strategy == spec.Pool {
		call.Target = instance.number
	}
	if s.From == "" {
		w.open++
		w.call(nil, at.latest, call, func() { w.open-- })
	} else if caller := w.place(s.From).latest; caller != nil {
		caller.whenFree(func() { caller.call(at.latest, call, func() {}) })
	}
}

func (w *world) call(caller, callee *process, call *spec.Call, then func()) {
	w.calls++
	seq := w.calls
	w.log(model.Event{Kind: model.Called, Seq: seq, Call: call})
	answer := func(reply spec.Reply) {
		if reply.Children = slices.Clone(reply.Children); caller == nil || !caller.dead {
			w.log(model.Event{Kind: model.Replied, Seq: seq, Reply: &reply})
			w.after(0, then)
		}
	}
	if callee == nil {
		answer(spec.Reply{Status: spec.ReplyNoProc})
	} else {
		callee.send(message{spec.Input{Kind: spec.Called, Call: call}, answer})
	}
}
