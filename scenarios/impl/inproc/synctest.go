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
)

// InSynctest plays each plan on library in a [testing/synctest] bubble of its own, where waiting is free, and
// time and quiet are exact. Go's scheduler still decides races. Do not use it from inside a bubble.
func InSynctest(t *testing.T, library Library) impl.Implementation {
	return inSynctest(t, library, stallLimit)
}

func inSynctest(t *testing.T, library Library, stallLimit time.Duration) impl.Implementation {
	info := infoOf(library)
	info.Dialect.Slack, info.Scheduled, info.Players = 0, false, 1
	return implementation{info, func(_ context.Context, plan faults.Plan) ([]model.Event, error) {
		return playInBubble(t, library, plan, stallLimit)
	}}
}

// stallLimit is how much real time a bubble may take without an event.
const stallLimit = 20 * time.Second

var errStalled = errors.New("time stands still: a goroutine of the supervisor spins, or waits for a mutex or for I/O")

func playInBubble(t *testing.T, library Library, plan faults.Plan, stallLimit time.Duration) ([]model.Event, error) {
	// The cost of a wait is counted on the real clock, which only a goroutine outside the bubble can read.
	const costUnit = 5 * time.Millisecond
	var cost atomic.Int64
	var current atomic.Pointer[run]
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		defer ignoreLeaks()
		synctest.Test(t, func(*testing.T) {
			r := newRun(library, plan, pace{exact: true, idle: func() bool { synctest.Wait(); return true }, cost: cost.Load})
			current.Store(r)
			r.play()
		})
	}()

	watchdog := time.NewTicker(stallLimit)
	defer watchdog.Stop()
	working := time.NewTicker(costUnit)
	defer working.Stop()
	for seen := 0; ; {
		select {
		case <-working.C:
			cost.Add(1)
			continue
		case <-finished:
			return current.Load().result()
		case <-watchdog.C:
		}
		r := current.Load()
		switch {
		case r == nil:
		case r.logLength() > seen:
			seen = r.logLength()
		case r.isOver(): // only the winding down stalls
			return r.result()
		default:
			return nil, errStalled
		}
	}
}

// ignoreLeaks stops the panic with which synctest meets goroutines that are blocked forever.
// If those matter, the trace shows it, and the next scenario gets a fresh bubble.
func ignoreLeaks() {
	if value := recover(); value != nil && !strings.HasPrefix(fmt.Sprint(value), "deadlock:") {
		panic(value)
	}
}
