package driver

import "context"

// Stage is a part of a process's life. Whatever cuts one short cuts the earlier ones short too.
type Stage uint8

// The stages.
const (
	Starting Stage = iota // cut short by a Hurry that comes before the Ack
	Running               // cut short by a Signal
	Stopping              // cut short by a kill, or the end of a linked parent
)

// ProcessKey is the key under which the contexts of a [Self] hold its [Process].
type ProcessKey struct{}

// StoppingKey is the key under which they hold the context of its [Stopping] stage.
type StoppingKey struct{}

// Current returns the process that ctx comes from, or nil.
func Current(ctx context.Context) Process {
	p, _ := ctx.Value(ProcessKey{}).(Process)
	return p
}
