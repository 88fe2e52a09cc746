// Package impl says what an implementation under test is. The implementations that ship are in the folders below.
package impl

import (
	"context"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/sim"
)

// Implementation is a supervisor that can play scenarios. It is safe for concurrent use.
type Implementation interface {
	Info() Info
	// NewPlayer returns a player for one goroutine.
	NewPlayer() Player
	// Close releases whatever the implementation holds, such as an adapter's process.
	Close() error
}

// Hinter is an [Implementation] that knows the common mistakes of its adapters.
type Hinter interface {
	// Hint says which mistake could have caused a violation, and its fix, in a few lines. It is empty if the trace
	// suggests none. The verdict's Event is in the trace.
	Hint(*model.Trace, model.Verdict) string
}

// Info describes an implementation.
type Info struct {
	Name    string // as --impl spells it
	Version string
	Dialect model.Dialect
	// Extensions are those of [faults.Plan.Extensions] that it can play.
	Extensions []string
	// Scheduled says that a run depends on its [sim.Source] alone, so it can be replayed event for event.
	Scheduled bool
	// Players is how many plans are best played at once, or 0 for one per core.
	Players int
}

// Player plays one plan at a time.
type Player interface {
	// Play returns what was observed, which is valid until the next Play. It does not change the plan.
	// Only a Scheduled implementation reads choices. An error means that there is no trace to judge:
	// a fault of the supervisor under test is no error.
	Play(ctx context.Context, plan faults.Plan, choices sim.Source) (*model.Trace, error)
	// Close releases the player's coroutines and buffers.
	Close()
}
