package world

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim/simgo"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

var (
	errCrash  = errors.New("injected crash")
	errOutage = errors.New("injected outage")
)

// process is one life of a worker or a supervisor.
type process struct {
	*Run
	inner   interface{ Open() driver.Port } // of a root
	options []sup.Option

	number   model.Proc
	parent   *process
	children []*process
	id, path string
	handle   driver.Process
	body     sup.Starter
	spec     *model.Spec
	config   *model.Config          // of a supervisor, as far as it is known
	where    func() simgo.Goroutine // once it has begun
	woke     time.Duration          // when it began, or last received
	cancels  []context.CancelCauseFunc
	spawned  simgo.Order

	acked, signalled, crashed, killedByParent, exited bool
	expectsStop                                       bool
}

func (p *process) wrap(start driver.Start) driver.Start {
	p.body, p.id = start.Body, strings.ReplaceAll(cmp.Or(start.ID, "child"), "/", "_")
	if p.path = p.id; p.parent != nil {
		p.path = p.parent.path + "/" + p.id
	}
	p.spec = p.specOf(start)
	start.Body = p
	return start
}

// isAt reports whether a path names the process. Below a pool, any id does.
func (p *process) isAt(path string) bool {
	above, id := "", path
	if slash := strings.LastIndexByte(path, '/'); slash >= 0 {
		above, id = path[:slash], path[slash+1:]
	}
	if p.parent == nil {
		return path == p.id
	}
	return (id == p.id || id == "*" || p.parent.isPool()) && p.parent.isAt(above)
}

func (p *process) isPool() bool { return p.config != nil && p.config.Strategy == model.Pool }

// crash cancels a worker's contexts. A panic at an arbitrary place would raise alarms that production never can.
func (p *process) crash() {
	p.crashed = true
	simgo.Go(func() {
		if p.spawned.Acquire(); p.spec.Type == model.Supervisor {
			sup.Supervisor{Process: p.handle}.Kill()
		}
		for _, cancel := range p.cancels {
			cancel(errCrash)
		}
	})
}

// Exec runs the process's own code, unless a fault is in the way.
func (p *process) Exec(inner driver.Self, start driver.Start) error {
	p.where, p.woke = simgo.Current(), simgo.Elapsed()
	defer func() {
		if value := recover(); value != nil {
			p.panicked(value)
			panic(value)
		}
	}()
	self := &self{inner, p}
	err := p.delayOrFailStart(self)
	if err == nil {
		start.Body = p.watchInit(p.body)
		err = start.Body.Exec(self, start)
	}
	if p.crashed && p.spec.Type != model.Supervisor {
		return errCrash
	}
	return err
}

func (p *process) panicked(value any) {
	seen := host.Crash(simgo.Outcome{Ending: simgo.Panicked, What: fmt.Sprint("panic: ", value), Goroutines: []simgo.Goroutine{p.where()}})
	p.note(p.path + " panics")
	p.abort(inspection.RulePanic, seen)
}

func (p *process) delayOrFailStart(self *self) error {
	var delay time.Duration
	down := false
	for _, m := range p.moves {
		if m.fault.Path != "" && p.isAt(m.name) {
			delay, down = max(delay, m.fault.StartTime), down || m.outage != nil
			if m.fault.Boot && m.outage != nil {
				m.N = 1
			}
		}
	}
	if delay == 0 && !down {
		return nil
	}
	p.disturbed = true
	ctx := self.StartContext()
	if _, plain := innermost(p.body).(sup.Func); plain { // it counts as started at once, so it cannot fail to
		ctx = self.Context()
		self.Ack(nil)
	}
	p.beyondModel = p.beyondModel || p.spec.Type == model.Supervisor
	timer := simgo.NewTimer(delay)
	defer timer.Stop()
	if simgo.Select(false, simgo.From(timer.C), simgo.From(ctx.Done())) == 1 {
		return simgo.Cause(ctx)
	} else if down {
		return errOutage
	}
	return nil
}

// innermost returns the code of a child, without the back-off or whatever else is around it.
func innermost(start sup.Starter) sup.Starter {
	for {
		switch s := start.(type) {
		case interface{ Unwrap() sup.Starter }:
			start = s.Unwrap()
		case *sup.Spec:
			return *s
		default:
			return start
		}
	}
}

// self is a process as its own code sees it.
type self struct {
	driver.Self
	p *process
}

func (s *self) Context() context.Context      { return s.crashable(s.Self.Context()) }
func (s *self) StartContext() context.Context { return s.crashable(s.Self.StartContext()) }

func (s *self) crashable(parent context.Context) context.Context {
	ctx, cancel := simgo.WithCancelCause(parent)
	if s.p.cancels = append(s.p.cancels, cancel); s.p.crashed {
		cancel(errCrash)
	}
	return ctx
}

func (s *self) Spawn(start driver.Start) driver.Process {
	s.supervises()
	child := &process{Run: s.p.Run, options: s.p.options, parent: s.p}
	return s.Self.Spawn(child.wrap(start))
}

// supervises notes that the process is a supervisor, which a pool's template or a wrapper can hide until it runs.
func (s *self) supervises() {
	if s.p.spec.Type != model.Supervisor {
		s.p.spec.Type, s.p.beyondModel = model.Supervisor, true
	}
}

func (s *self) Send(to driver.Process, m driver.Message) {
	if target := s.p.byHandle[to]; target != nil && !s.p.exited && m.Kind == driver.Signal {
		target.signal(m.Reason)
	}
	s.p.beyondModel = s.p.beyondModel || m.Kind == driver.Hurry
	s.Self.Send(to, m)
}

func (s *self) Kill(victim driver.Process, reason error) {
	if p := s.p.byHandle[victim]; p != nil && !p.exited && !s.p.exited {
		p.killedByParent, p.beyondModel = true, p.beyondModel || !p.acked
		if p.signalled && p.spec.Shutdown != 0 {
			p.overran()
		}
	}
	s.Self.Kill(victim, reason)
}

func (p *process) overran() {
	own := host.Stack(p.where())
	seen := host.Deadlock(slices.DeleteFunc(simgo.Others(), func(g simgo.Goroutine) bool { return slices.Equal(host.Stack(g), own) }))
	head := []string{p.path + " has not stopped within its shutdown time", "its goroutine waits " + p.where().Waits}
	seen.Place, seen.Lines = p.path, slices.Concat(head, own, seen.Lines)
	p.note(p.path + " overruns its shutdown time")
	p.abort(inspection.RuleOverrun, seen)
}

// Receive puts its deadline off by the time that goroutines have stalled. No child is blamed for a stall that the search has caused.
func (s *self) Receive(deadline time.Duration) (driver.Message, bool) {
	s.p.noteDelay()
	defer func() { s.p.woke = simgo.Elapsed() }()
	for {
		lost := simgo.Lost()
		m, ok := s.Self.Receive(deadline + min(lost, driver.Never-deadline))
		if ok && m.Kind == driver.Request && m.From == nil {
			// Only package sup can read a call, so the trace has none but the run's own stop.
			s.supervises()
			s.p.beyondModel, s.p.expectsStop = s.p.beyondModel || !s.p.expectsStop, false
		}
		if ok || simgo.Lost() == lost {
			return m, ok
		}
	}
}
