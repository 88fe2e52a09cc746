package inproc

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
)

// InSynctest plays each plan on library in a [testing/synctest] bubble of its own, where waiting is free, and
// time and quiet are exact. Go's scheduler still decides races. Do not use it from inside a bubble.
func InSynctest(t *testing.T, library Library) impl.Implementation {
	info := infoOf(library)
	info.Dialect.Slack, info.Scheduled, info.Players = 0, false, 1
	return implementation{info, bubblePlayer{t, library, info.Dialect, stallLimit}}
}

// stallLimit is how much real time a bubble may take without an event.
const stallLimit = 20 * time.Second

var errStalled = errors.New("time stands still: a goroutine of the supervisor spins, or waits for a mutex or for I/O")

type bubblePlayer struct {
	t          *testing.T
	library    Library
	dialect    model.Dialect
	stallLimit time.Duration
}

func (bubblePlayer) Close() {}

func (p bubblePlayer) Play(ctx context.Context, plan faults.Plan, _ sim.Source) (*model.Trace, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var current atomic.Pointer[run]
	pace := new(bubblePace)
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		defer forgiveLeaks()
		synctest.Test(p.t, func(*testing.T) {
			r := newRun(p.library, plan, pace)
			current.Store(r)
			r.play()
		})
	}()

	watchdog := time.NewTicker(p.stallLimit)
	defer watchdog.Stop()
	working := time.NewTicker(effortUnit)
	defer working.Stop()
	for seen := 0; ; {
		select {
		case <-working.C:
			pace.ticks.Add(1)
			continue
		case <-finished:
			return current.Load().trace(p.dialect)
		case <-watchdog.C:
		}
		r := current.Load()
		switch {
		case r == nil:
		case r.logLength() > seen:
			seen = r.logLength()
		case r.isSealed(): // only the winding down stalls
			return r.trace(p.dialect)
		default:
			return nil, errStalled
		}
	}
}

// forgiveLeaks stops the panic with which synctest meets goroutines that are blocked forever.
// If those matter, the trace shows it, and the next scenario gets a fresh bubble.
func forgiveLeaks() {
	if value := recover(); value != nil && !strings.HasPrefix(fmt.Sprint(value), "deadlock:") {
		panic(value)
	}
}

// effortUnit is a time on the real clock, which only a goroutine outside the bubble can read.
const effortUnit = 5 * time.Millisecond

type bubblePace struct {
	realPace
	ticks atomic.Int64
}

func (*bubblePace) exact() bool     { return true }
func (p *bubblePace) effort() int64 { return p.ticks.Load() }
func (*bubblePace) rest() bool      { synctest.Wait(); return true }
