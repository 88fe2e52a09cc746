package simgo

// These stand for what lies outside the program: the system, and parts of Go's runtime.

import (
	"fmt"
	"os"
	"reflect"
	"runtime"
	"slices"
	"weak"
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

// Note wraps each call of a function whose result may vary.
func Note[F any](f F, what string) F {
	if !slices.Contains(uncontrolled, what) {
		uncontrolled = append(uncontrolled, what)
	}
	return f
}

// Refuse wraps each call of a function that could block, or call back, outside the scheduler's control.
func Refuse[F any](f F, what string) F {
	if s.active {
		end(Outcome{Ending: Refused, What: what, Goroutines: []Goroutine{{Stack: stack()}}})
	}
	return Note(f, what)
}

// OnCall wraps a function that is used as a value. The guard, which is Note or Refuse, applies when it is called.
func OnCall[F any](f F, guard func(int, string) int, what string) F {
	original := reflect.ValueOf(f)
	return reflect.MakeFunc(original.Type(), func(arguments []reflect.Value) []reflect.Value {
		if guard(0, what); original.Type().IsVariadic() {
			return original.CallSlice(arguments)
		}
		return original.Call(arguments)
	}).Interface().(F)
}

// Exit is os.Exit.
func Exit(code int) {
	if !s.active {
		os.Exit(code)
	}
	fatal(fmt.Sprintf("os.Exit(%d)", code))
}

// ExitAfterLogging is os.Exit in the standard library, where log.Fatal has just said why. A directed run keeps its log.
// The output of any other is shown only if the program ends.
func ExitAfterLogging(code int) {
	if s.director == nil {
		os.Exit(code)
	}
	Exit(code)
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

// MakeWeak is weak.Make. The value is not collected before the run ends, as Go allows.
func MakeWeak[T any](p *T) weak.Pointer[T] {
	machine.kept = append(machine.kept, p)
	return weak.Make(p)
}

// system is what the program has asked of the world outside it.
type system struct {
	network
	signals
	kept []any
}

var machine, machineBefore system

// saveMachine begins a run, which gets a copy of what initialization has left.
func saveMachine() {
	machineBefore = machine
	machine = system{machine.clone(), signals{wanted: slices.Clone(machine.wanted)}, nil}
}

func restoreMachine() { machine = machineBefore }
