// Package inproc plays scenarios on a supervisor that is a Go library. The library's author implements
// [Library]; this package supplies the scripted children and the driver, and records what they see.
//
// Pass a Library to suptest.Check, or make an implementation of it with [InSynctest] or [OnRealClock].
package inproc

import (
	"context"
	"errors"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
)

// Library is a Go supervisor library under test. It must be safe for concurrent use.
type Library interface {
	// Info gives the library's name and version, and in Dialect.Features what it claims to do.
	// Scenarios use no more than that, and Dialect.Profile says how it differs from OTP.
	// The player sets the slack and the number of players.
	Info() impl.Info

	// Supervise runs p as a supervisor. It gets flags and children from [Process.Init], starts the children,
	// calls [Process.Ready], and supervises until ctx ends or it gives up.
	//
	// A return before Ready is a failed start, or with [ErrIgnore] or [ErrNameTaken] what those say.
	// After Ready, an [Exit] gives the exit reason, and anything else stands for shutdown.
	Supervise(ctx context.Context, p *Process) error
}

// SignalReader is a [Library] whose stop signals carry a reason. Without it, no signal's reason is judged.
type SignalReader interface {
	// Signal returns the reason for which the library cancelled the context of a worker.
	Signal(ctx context.Context) model.Reason
}

// infoOf adds to what a library declares the limit of what can be seen of it.
func infoOf(library Library) impl.Info {
	info := library.Info()
	if _, reads := library.(SignalReader); !reads {
		info.Dialect.Profile.Limits |= model.ProfileOf("no-signal-reason").Limits
	}
	return info
}

// Exit is the error of a process that ends with a reason, such as "boom" or "shutdown:done".
type Exit model.Reason

func (e Exit) Error() string { return string(e) }

var (
	// ErrIgnore ends the start of a child that asks to be ignored.
	ErrIgnore = errors.New("ignore")
	// ErrNameTaken ends the start of a supervisor whose name is registered already.
	ErrNameTaken = errors.New("name taken")

	errStart = errors.New("scripted start failure")
	errGone  = errors.New("the process was killed, or the run is over")
)
