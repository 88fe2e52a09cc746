// Package driver is what package sup needs from a runtime: processes, messages, time and chance.
// Package goroutines is the runtime that programs ship with; a simulator is another.
//
// Most programs never import this package. It is for those who write a runtime, or a kind of child
// that handles its own messages.
package driver

import (
	"context"
	"math"
	"time"
)

// Runtime runs processes. Code that is no process reaches them through a [Port].
type Runtime interface {
	// Open returns a port for the calling goroutine, which must close it.
	Open() Port
}

// Process names one process, forever. Two values are equal if they name the same one.
// Its methods never block, and are safe from any goroutine.
type Process interface {
	Alive() bool
	// Tag returns the Tag of the [Start] that made the process, even after its end.
	Tag() any
	Runtime() Runtime
}

// Abandonable is a Process whose code runs on after a kill, as a goroutine does.
type Abandonable interface {
	Process
	// AfterReturn has f called once the process has ended and its Exec has returned, or at once if that is so already.
	AfterReturn(f func())
}

// Body is the code of a process.
type Body interface {
	// Exec runs the process, and returns its exit reason. The start has succeeded once it calls [Self.Ack],
	// and has failed if it returns before that. The runtime turns a panic into a [*PanicError].
	Exec(self Self, start Start) error
}

// Start says how to make a process. A runtime keeps neither Body nor Arg once it has called Exec.
type Start struct {
	Body   Body
	ID     string  // the child's id; in a pool, the template's
	Arg    any     // the argument of a pool's child
	Tag    any     // the spawner's own note, for [Process.Tag]
	Parent Process // the spawner, or nil for a port
	Link   bool    // the process is sent a [Signal] with the parent's exit reason when the parent ends
	Again  bool    // the child's last process ended by itself, or failed to start
}

// Self is a process as its own code sees it. Only that code may use it.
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
	// Reply ends the wait of a port with a [Reply]. It does nothing if the port is closed.
	Reply(to Port)
	// Kill ends a process with [ErrKilled], unless it has ended already.
	Kill(p Process)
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
	// Context returns a context that is cancelled when the given stage is cut short, or the process ends.
	// Its cause is the reason of the signal, or ErrKilled. [Current] finds the process in it.
	Context(stage Stage) context.Context
}

// Port is a mailbox for one exchange with one process. It is apart from the mailbox of any process that uses it.
type Port interface {
	// Spawn makes a process and monitors it. The port is sent its [Ack].
	Spawn(start Start) Process
	// Monitor has the port sent the [Exit] of p, with the true reason, even if p ended long ago.
	Monitor(p Process)
	// Send is like [Self.Send], and leaves From unspecified.
	Send(to Process, m Message)
	// Kill is like [Self.Kill].
	Kill(p Process)
	// Await returns the port's next message, which is an Ack, a Reply or an Exit, or else the error of ctx.
	Await(ctx context.Context) (Message, error)
	Close()
}

// Never is the deadline that does not come.
const Never time.Duration = math.MaxInt64
