// Package driver is what package sup needs from a runtime: processes, messages, time and chance.
// A runtime is any value with the method Open() Port. Package goroutines has the one that programs ship with;
// a simulator is another.
//
// Most programs never import this package. It is for those who write a runtime, or a kind of child
// that handles its own messages.
package driver

import (
	"context"
	"math"
	"time"
)

// Process names one process, forever. Two values are equal if they name the same one.
// Its methods never block, and are safe from any goroutine.
//
// If its code runs on after a kill, as a goroutine does, it also has the method AfterReturn(f func()).
// That calls f once the process has ended and its Exec has returned, or at once if that is so already.
type Process interface {
	Alive() bool
	// Tag returns the Tag of the [Start] that made the process, even after its end.
	Tag() any
	// Open returns a port on the runtime of the process.
	Open() Port
}

// Start says how to make a process. A runtime keeps neither Body nor Arg once it has called Exec.
type Start struct {
	// Body is the code of the process. Exec returns its exit reason. The start has succeeded once it calls
	// [Self.Ack], and has failed if it returns before that. The runtime turns a panic into a [*PanicError].
	Body interface {
		Exec(self Self, start Start) error
	}
	ID     string  // the child's id; in a pool, the template's
	Arg    any     // the argument of a pool's child
	Tag    any     // the spawner's own note, for [Process.Tag]
	Parent Process // the spawner, or nil for a port
	Link   bool    // the process is sent a [Signal] with the parent's exit reason when the parent ends
	Again  bool    // the child's last process ended by itself, or failed to start
}

// Self is a process as its own code sees it. Other goroutines may use only Process and the contexts.
//
// Once a process has been killed nothing that it does has an effect, and Spawn and Receive do not return.
type Self interface {
	Process() Process

	// Spawn makes a process. The caller is sent its [Ack], if it gives one, and then its [Exit].
	Spawn(start Start) Process
	// Ack tells the spawner that the start has succeeded. Info becomes the Body of the message.
	Ack(info any)
	// Send puts m in a mailbox, with From set to the caller. It does nothing if the process has ended.
	// Messages from one process to another, Ack and Exit included, arrive in the order sent.
	Send(to Process, m Message)
	// Reply ends the wait of a port with an [Ack]. It does nothing if the caller has stopped waiting.
	Reply(to Port)
	// Kill ends a process with the given reason, unless it has ended already.
	Kill(p Process, reason error)
	// Receive returns the oldest message. If there is none, it waits until Now reaches deadline,
	// which may be [Never], and then reports false.
	Receive(deadline time.Duration) (m Message, ok bool)
	// AtExit has f called when the process ends, by a kill too, before any other is sent word of it.
	// f must not use the Self.
	AtExit(f func())

	// Now is the time since the runtime began. It never decreases.
	Now() time.Duration
	// Random returns a number in [0, 1).
	Random() float64

	// GraceContext is cancelled when the process is killed or ends, or when a linked parent ends.
	// The cause of each of the three contexts is the reason of that, and each holds the Self under [SelfKey].
	GraceContext() context.Context
	// Context is cancelled with GraceContext, or sooner by a [Signal].
	Context() context.Context
	// StartContext is cancelled with Context, or sooner by a [Hurry] that comes before the Ack.
	StartContext() context.Context
}

// SelfKey is the key under which the contexts of a process hold its [Self].
type SelfKey struct{}

// Port is a mailbox for one exchange with one process. It is how code that is no process reaches one,
// and it is separate from the mailbox of any process that uses it.
type Port interface {
	// Spawn makes a process and monitors it. The port is sent its [Ack].
	Spawn(start Start) Process
	// Monitor has the port sent the [Exit] of p, with the true reason, even if p ended long ago.
	Monitor(p Process)
	// Send is like [Self.Send], and leaves From unspecified.
	Send(to Process, m Message)
	// Kill is like [Self.Kill].
	Kill(p Process, reason error)
	// Await returns the port's next message, which is an Ack or an Exit, or else the error of ctx.
	Await(ctx context.Context) (Message, error)
}

// Never is the deadline that does not come.
const Never time.Duration = math.MaxInt64
