package sup

import (
	"errors"
	"fmt"
	"time"

	"github.com/supsim/supsim/sup/driver"
)

// Exit reasons. A child that returns nil has ended normally, and any error but these is a crash.
var (
	// ErrShutdown, wrapped or not, is a clean exit. It is also the cause of a context that asks a child to stop.
	ErrShutdown = errors.New("shutdown")
	// ErrKilled is the exit reason of a child that was killed, and the cause of its contexts.
	ErrKilled = errors.New("killed")
	// ErrIgnore, from a [Setup] or an Init, says that the child is not to run, and that this is no failure.
	ErrIgnore = errors.New("ignore")
)

// Errors of starts and calls, for [errors.Is]. An error that matches ErrStartFailed also matches
// its cause, which may be any of the others: test for it first.
var (
	ErrStartFailed    = errors.New("start failed")
	ErrStartTimeout   = errors.New("start timed out")
	ErrInvalidSpec    = errors.New("invalid spec")
	ErrNotRunning     = errors.New("the supervisor is not running")
	ErrNotFound       = errors.New("no such child")
	ErrRunning        = errors.New("the child is running")
	ErrRestarting     = errors.New("the child is restarting")
	ErrAlreadyStarted = errors.New("already started")
	ErrAlreadyPresent = errors.New("the child is already present, but not running")
	ErrMaxChildren    = errors.New("the pool is full")
	ErrPool           = errors.New("the supervisor is a pool, whose children have no ids")

	errNotPool = errors.New("the supervisor is not a pool: give it the strategy SimpleOneForOne")
)

// PanicError is the exit reason of a child that panicked or called runtime.Goexit. It holds the stack.
type PanicError = driver.PanicError

// StartError says that a child failed to start, or that Init failed in a reload. It matches [ErrStartFailed].
type StartError struct {
	Child string // the child's id; empty for a reload
	Err   error
}

func (e *StartError) Error() string {
	if e.Child == "" {
		return fmt.Sprintf("start failed: %v", e.Err)
	}
	return fmt.Sprintf("child %q failed to start: %v", e.Child, e.Err)
}

func (e *StartError) Unwrap() error { return e.Err }

// Is reports whether target is [ErrStartFailed].
func (e *StartError) Is(target error) bool { return target == ErrStartFailed }

// IntensityError is the exit reason of a supervisor that gave up. As in OTP, it matches [ErrShutdown].
// If the child is a supervisor that gave up, Err is its IntensityError, and so on down to the first cause.
type IntensityError struct {
	Supervisor string // its path, such as "root/web"
	Child      string // the id of the child that needed one restart too many
	Err        error  // why that child ended or failed to start; nil for a normal exit
	Intensity  int
	Period     time.Duration
}

func (e *IntensityError) Error() string {
	cause := "returned nil"
	if e.Err != nil {
		cause = fmt.Sprint(e.Err) // which survives a panic in its Error method
	}
	return fmt.Sprintf("supervisor %s gave up (its restart limit is %d in %v): child %q: %s",
		e.Supervisor, e.Intensity, e.Period, e.Child, cause)
}

func (e *IntensityError) Unwrap() error { return e.Err }

// Is reports whether target is [ErrShutdown].
func (e *IntensityError) Is(target error) bool {
	return target == ErrShutdown || target == errEscalated
}

// SignificantError is the exit reason of a supervisor that shut down automatically after a significant child
// had crashed, or had given up. As in OTP, it matches [ErrShutdown]. Several are joined.
type SignificantError struct {
	Supervisor string // its path, such as "root/web"
	Child      string // the child's id, followed in a pool by "#" and its [InstanceID]
	Err        error
}

func (e *SignificantError) Error() string {
	return fmt.Sprintf("supervisor %s shut down: its significant child %q failed: %v", e.Supervisor, e.Child, e.Err)
}

func (e *SignificantError) Unwrap() error { return e.Err }

// Is reports whether target is [ErrShutdown].
func (e *SignificantError) Is(target error) bool {
	return target == ErrShutdown || target == errEscalated
}

// StopError says that a child did not stop cleanly. See [WithStopErrors].
type StopError struct {
	Supervisor string // its path, such as "root/web"
	Child      string // the child's id, followed in a pool by "#" and its [InstanceID]
	Err        error  // its exit reason, which is [ErrKilled] if it overran its shutdown time
}

func (e *StopError) Error() string {
	return fmt.Sprintf("supervisor %s: child %q failed to shut down: %v", e.Supervisor, e.Child, e.Err)
}

func (e *StopError) Unwrap() error { return e.Err }

// NameError says that a supervisor did not start because its name was taken. It matches [ErrAlreadyStarted].
type NameError struct {
	Name   string
	Holder Supervisor
}

func (e *NameError) Error() string {
	return fmt.Sprintf("a supervisor named %q is already started", e.Name)
}

// Is reports whether target is [ErrAlreadyStarted].
func (e *NameError) Is(target error) bool { return target == ErrAlreadyStarted }

// errorList keeps the first 100 errors, and only counts the rest. A nil list is empty.
type errorList struct {
	kept []error
	more int
}

func (l *errorList) with(err error) *errorList {
	const longest = 100
	if l == nil {
		l = new(errorList)
	}
	if len(l.kept) < longest {
		l.kept = append(l.kept, err)
	} else {
		l.more++
	}
	return l
}

func (l *errorList) join() error {
	if l == nil {
		return nil
	}
	if l.more > 0 {
		return fmt.Errorf("%w\nand %d more", errors.Join(l.kept...), l.more)
	}
	return join(l.kept...)
}

// join is [errors.Join], but leaves a lone error as it is.
func join(errs ...error) (lone error) {
	for _, err := range errs {
		if err != nil && lone != nil {
			return errors.Join(errs...)
		}
		if err != nil {
			lone = err
		}
	}
	return lone
}
