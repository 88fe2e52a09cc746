package simgo

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"reflect"
	"runtime"
	"slices"
	"strings"
)

// Goroutine is where one is, and what it waits for there.
type Goroutine struct {
	Waits string
	Stack []uintptr
}

func stack() []uintptr {
	var pcs [48]uintptr
	return slices.Clone(pcs[:runtime.Callers(2, pcs[:])])
}

// Others lists the goroutines of the run but for the caller, oldest first.
func Others() (others []Goroutine) {
	for _, t := range slices.SortedFunc(slices.Values(s.tasks), func(a, b *task) int { return cmp.Compare(a.number, b.number) }) {
		if t != s.running && !t.preexisting && !t.steady {
			others = append(others, t.describe())
		}
	}
	return others
}

func (t *task) describe() Goroutine {
	g := Goroutine{Waits: t.waits}
	if c := t.coroutine; t == s.running {
		g.Stack = stack()
	} else if c != nil {
		c.probe = &g.Stack
		c.resume()
		c.probe = nil
	}
	if !t.begun && t.body != nil && s.director != nil { // its only place is its go statement
		g.Stack = []uintptr{reflect.ValueOf(t.body).Pointer() + 1, reflect.ValueOf((*coroutine).execute).Pointer() + 1}
	}
	return g
}

func (t *task) where() string {
	if frames := t.describe().Frames(); len(frames) > 0 {
		return fmt.Sprintf(", at %s:%d", frames[0].File, frames[0].Line)
	}
	return ""
}

var ownPackage = reflect.TypeFor[task]().PkgPath()

// Frames returns the stack, innermost first, without the frames of this package and of Go's runtime.
func (g Goroutine) Frames() (kept []runtime.Frame) {
	frames := runtime.CallersFrames(g.Stack)
	for more, lastKept := len(g.Stack) > 0, false; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		hidden := func(prefix string) bool { return strings.HasPrefix(frame.Function, prefix) }
		if lastKept && frame.Function == ownPackage+".(*coroutine).execute" {
			// The rewriter wraps the call of a go statement in a closure, which is in no source file.
			wrapper := &kept[len(kept)-1].Function
			*wrapper = (*wrapper)[:strings.LastIndexByte(*wrapper, '.')] + " (go statement)"
		}
		if lastKept = !slices.ContainsFunc([]string{ownPackage + ".", "runtime.", "internal/", "iter.Pull"}, hidden); lastKept {
			kept = append(kept, frame)
		}
	}
	// What matters of a call into the standard library is who made it.
	if i := slices.IndexFunc(kept, func(f runtime.Frame) bool { return !strings.HasPrefix(f.File, standardDir) }); i > 0 {
		kept[i].Function += " (in " + path.Base(kept[i-1].Function) + ")"
		return kept[i:]
	}
	return kept
}

// standardDir holds the source of the standard library.
var standardDir = func() string {
	pc := reflect.ValueOf(os.Getwd).Pointer()
	file, _ := runtime.FuncForPC(pc).FileLine(pc)
	return path.Dir(path.Dir(file)) + "/"
}()

// fatal is an error that no recover can stop.
func fatal(what string) {
	end(Outcome{Ending: Panicked, What: what, Goroutines: []Goroutine{{Stack: stack()}}})
}

// crash ends the program, for what goes wrong outside of a run.
func crash(outcome Outcome) {
	if outcome.Ending == Deadlocked {
		outcome.What = "fatal error: all goroutines are asleep"
	}
	fmt.Fprintln(os.Stderr, outcome.What)
	for _, g := range outcome.Goroutines {
		fmt.Fprintln(os.Stderr)
		for _, frame := range g.Frames() {
			fmt.Fprintf(os.Stderr, "%s\n\t%s:%d\n", frame.Function, frame.File, frame.Line)
		}
	}
	os.Exit(2)
}
