// Package goroutines is the runtime that package sup uses unless told otherwise: a process is a goroutine.
//
// Go cannot end a goroutine from outside. A kill therefore ends the process as everyone else sees it,
// cancels its contexts, and abandons the goroutine. Whatever that returns later is dropped.
//
// Programs need this package only to watch a tree from outside, as a test harness does.
package goroutines

import (
	"context"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/sup/driver"
)

// Config holds the settings of a runtime. Each may be left out.
type Config struct {
	Clock  clock.Clock
	Values context.Context // the contexts of processes hold its values; its end does not reach them
	// Observer is told of each step in the life of a process, before the step can have an effect on any other.
	// Its methods run under the runtime's locks: they must not call into the runtime, nor wait for code that does.
	Observer interface {
		Spawned(p driver.Process, start driver.Start)
		Acked(p driver.Process)
		// Exited is called once for every process, whether or not it gave an Ack.
		Exited(p driver.Process, reason error)
	}
}

// New returns a runtime. It holds nothing that needs closing.
func New(config Config) interface{ Open() driver.Port } {
	if config.Clock == nil {
		config.Clock = clock.New()
	}
	if config.Values == nil {
		config.Values = context.Background()
	}
	config.Values = context.WithoutCancel(config.Values)
	return &scheduler{Config: config, epoch: config.Clock.Now()}
}

type scheduler struct {
	Config
	epoch time.Time
}

func (s *scheduler) Open() driver.Port {
	return &port{scheduler: s, answer: make(chan driver.Message, 1)}
}

func (s *scheduler) now() time.Duration { return s.Clock.Since(s.epoch) }
