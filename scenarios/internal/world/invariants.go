package world

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim/simgo"
)

type invariant struct {
	inspection.Count // of its answers
	check            func() error
	within           time.Duration

	last  error
	where func() simgo.Goroutine // of a check that is under way
}

func (r *Run) newInvariant(kind, name string, check func() error) *invariant {
	if check == nil {
		r.refuse("the check of %q is nil: give a func() error", name)
	}
	return &invariant{Count: inspection.Count{Name: kind + ": " + name}, check: check}
}

// ask reports whether the invariant holds.
func (i *invariant) ask() bool {
	i.where = simgo.Current()
	i.last = i.check()
	i.where = nil
	i.N++
	return i.last == nil
}

func (r *Run) broke(i *invariant, format string, args ...any) {
	r.abort(i.Name, inspection.Report{Lines: strings.Split(fmt.Sprintf(format, args...), "\n")})
}

// Always has check asked whenever nothing can run.
func (r *Run) Always(name string, check func() error) {
	i := r.newInvariant("always", name, check)
	if r.always = append(r.always, i); r.result.Script.Unwatched {
		return
	}
	simgo.Watch(func() bool {
		if !i.ask() {
			r.broke(i, "%v", i.last)
		}
		return true
	})
}

// Eventually has check asked in the calm, until it holds.
func (r *Run) Eventually(name string, within time.Duration, check func() error) {
	if within < 0 {
		r.refuse("%q is to come true within %v: give a time of 0 or more", name, within)
	}
	i := r.newInvariant("eventually", name, check)
	i.within, r.eventually = within, append(r.eventually, i)
}

// Finally has check asked after the stop.
func (r *Run) Finally(name string, check func() error) {
	r.finally = append(r.finally, r.newInvariant("finally", name, check))
}

func (r *Run) awaitEventually() {
	began, open := simgo.Elapsed(), slices.Clone(r.eventually)
	slices.SortStableFunc(open, func(a, b *invariant) int { return cmp.Compare(a.within, b.within) })
	for _, i := range open {
		simgo.Watch(func() bool {
			if r.rootEnded {
				return false
			} else if !i.ask() {
				return true
			}
			simgo.Interrupt()
			return false
		})
	}
	for _, i := range open {
		deadline := simgo.Moment{At: began + min(i.within, simgo.Never-1-began)}
		for !r.rootEnded && (i.N == 0 || i.last != nil) {
			if m := r.await(deadline, 0); m.Step > 0 || m.At < deadline.At || r.rootEnded {
				continue
			}
			// A check that is waiting at the deadline may still find the condition true.
			asked := i.N
			r.mustEnd(func() bool { return i.where == nil || i.N > asked }, "the check of "+i.Name+" never returns")
			if i.last != nil && !r.rootEnded {
				r.broke(i, "%v after the last fault has ended: %v", i.within, i.last)
			}
		}
		if r.rootEnded && i.last != nil {
			i.N = 0 // it has had no verdict
		}
		i.N = min(i.N, 1)
	}
}

func (r *Run) askFinally() {
	for _, i := range r.finally {
		simgo.Watch(func() bool {
			if !i.ask() {
				r.broke(i, "%v", i.last)
			}
			return false
		})
		r.mustEnd(func() bool { return i.N > 0 }, "the check of "+i.Name+" never returns")
	}
}

// checksUnderWay lists the goroutines of the checks that a run waits for.
func (r *Run) checksUnderWay() (list []simgo.Goroutine) {
	for _, i := range slices.Concat(r.eventually, r.finally) {
		if i.where != nil {
			list = append(list, i.where())
		}
	}
	return list
}
