package simulated

// These are the routes on which a supervisor gets calls that no plan has. Each must be refused, and so change nothing.

import (
	"context"
	"errors"
	"iter"
	"math"

	"github.com/supsim/supsim/scenarios/impl/internal/explain"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// extraCall is a call that neither the scheduler nor the trace sees. Its caller runs on a coroutine of its own, and
// has it for the callee's process, its runtime and its port. That leaves the callee's mailbox out.
type extraCall struct {
	request driver.Message
	yield   func(struct{}) bool
	resume  func() (struct{}, bool)
}

func (c *extraCall) Alive() bool                             { return true }
func (c *extraCall) Tag() any                                { return nil }
func (c *extraCall) Runtime() driver.Runtime                 { return c }
func (c *extraCall) Open() driver.Port                       { return c }
func (c *extraCall) Spawn(driver.Start) driver.Process       { return nil }
func (c *extraCall) Monitor(driver.Process)                  {}
func (c *extraCall) Kill(driver.Process)                     {}
func (c *extraCall) Close()                                  {}
func (c *extraCall) Send(_ driver.Process, m driver.Message) { c.request = m }

var errRunOver = errors.New("the run is over")

func (c *extraCall) Await(context.Context) (driver.Message, error) {
	if !c.yield(struct{}{}) {
		return driver.Message{}, errRunOver
	}
	return driver.Message{Kind: driver.Reply}, nil
}

// maxExtraCalls bounds the coroutines of a run.
const maxExtraCalls = 64

// takesExtraCall leaves out trees with delays, as any message moves those that are due into a supervisor's queue.
func (s *watched) takesExtraCall() bool {
	pl := s.player
	return pl.routes.has(extraCalls) && s.Started && !pl.delays && len(pl.recording.extraCalls) < maxExtraCalls
}

// extraRequest begins a call, and returns its message.
func (s *watched) extraRequest() driver.Message {
	pl, c := s.player, new(extraCall)
	resume, stop := iter.Pull(func(yield func(struct{}) bool) {
		c.yield = yield
		if what, err, want := s.callInVain(sup.Supervisor{Process: c}); !errors.Is(err, want) && !errors.Is(err, errRunOver) {
			pl.misused(s.Place.Path() + " answered " + what + " with " + answerOf(err) + ", and not " + answerOf(want))
		}
	})
	c.resume, pl.recording.extraCalls = resume, append(pl.recording.extraCalls, stop)
	resume()
	return c.request
}

func answerOf(err error) string {
	if err == nil {
		return "no error"
	}
	return string(explain.Error(err))
}

func (s *watched) callInVain(callee sup.Supervisor) (what string, err, want error) {
	ctx, pool, n := context.Background(), sup.PoolOf[int](callee), len(s.player.log.Events)%3
	switch {
	case n == 0 && s.withoutInit:
		return "a reload with no Init", callee.Reload(ctx), nil
	case n == 0 && !s.player.routes.reloads:
		return "a reload that it cannot take on", callee.Reload(ctx), sup.ErrInvalidSpec
	case !s.Pool:
		return "a call for a pool", pool.TerminateInstance(ctx, 1), sup.ErrNotPool
	case n == 1:
		return "a call about no process", pool.TerminateChild(ctx, nil), sup.ErrNotFound
	case s.stopped == 0:
		return "a call about an unknown instance", pool.TerminateInstance(ctx, math.MaxUint64), sup.ErrNotFound
	}
	_, err = pool.WhichInstance(ctx, s.stopped)
	return "a call about an instance that it has stopped", err, sup.ErrNotFound
}

// refusedSpec is what init returns to an extra reload: a valid spec that a running supervisor cannot take on.
func (p *process) refusedSpec(ctx context.Context) sup.Spec {
	p.noteInit(ctx, nil)
	template := sup.Child{Start: workerTemplate}
	if !p.Pool || p.blueprint.spec.Children[0].Restart == sup.Temporary {
		return sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{template}}
	}
	return sup.Spec{}
}
