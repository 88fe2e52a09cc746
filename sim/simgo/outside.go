package simgo

// These stand for what lies outside the program: the system, and parts of Go's runtime.

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"slices"
)

var uncontrolled, suspects []string

// Uncontrolled lists, with their places, the things that the process has used and whose results may vary.
func Uncontrolled() []string { return uncontrolled }

// Suspects lists, with their places, the things that may keep state from run to run.
func Suspects() []string { return suspects }

func suspect(what string) {
	if !slices.Contains(suspects, what) {
		suspects = append(suspects, what)
	}
}

// Note wraps each use of a function whose result may vary.
func Note[F any](f F, what string) F {
	if !slices.Contains(uncontrolled, what) {
		uncontrolled = append(uncontrolled, what)
	}
	return f
}

// Refuse wraps each use of a function that could block, or call back, outside the scheduler's control.
func Refuse[F any](f F, what string) F {
	if s.active {
		end(Outcome{Ending: Refused, What: what, Goroutines: []Goroutine{{Stack: stack()}}})
	}
	return Note(f, what)
}

// Exit is os.Exit.
func Exit(code int) {
	if !s.active {
		os.Exit(code)
	}
	fatal(fmt.Sprintf("os.Exit(%d)", code))
}

// processors is the same on every machine, so that a seed is too.
const processors = 4

// NumCPU is runtime.NumCPU.
func NumCPU() int { return processors }

// GOMAXPROCS is runtime.GOMAXPROCS, and changes nothing.
func GOMAXPROCS(int) int { return processors }

// Nothing is runtime.LockOSThread and UnlockOSThread.
func Nothing() {}

// SetFinalizer is runtime.SetFinalizer. The finalizer never runs, as Go allows.
func SetFinalizer(_, _ any) {}

// AddCleanup is runtime.AddCleanup. The cleanup never runs, as Go allows.
func AddCleanup[T, S any](*T, func(S), S) runtime.Cleanup { return runtime.Cleanup{} }

// Notify is signal.Notify. No signal comes.
func Notify(chan<- os.Signal, ...os.Signal) {}

// NotifyContext is signal.NotifyContext. No signal comes.
func NotifyContext(parent context.Context, _ ...os.Signal) (context.Context, context.CancelFunc) {
	return WithCancel(parent)
}
