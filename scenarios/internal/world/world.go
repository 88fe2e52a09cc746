// Package world plays one run of the body of suptest.Simulate, in the rewritten copy of a test.
//
// The package itself is not rewritten. So no other goroutine can run between two of its statements, unless one calls
// package simgo, package sup or the user's code, and its state needs no lock.
package world

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim/simgo"
)

// Test is what is simulated.
type Test struct {
	Body   func(*Run)
	Dir    string // of its package, whose files go by their bare names, as in the output of go test
	Waived []string
	Stall  time.Duration
	// Misuse returns what the run has done that a body must not, or "".
	Misuse func() string
}

// Run is one run of a test's body.
type Run struct {
	*Test
	given  *inspection.Script
	random *rand.Rand // nil unless the script is drawn
	result inspection.Simulation
	report inspection.Report
	misuse string
	over   bool // what happens as its goroutines are unwound is not recorded

	declared simgo.Order // the body happens before its actions, its faults and the stop
	timeline timeline
	trees

	moves                       []*move
	always, eventually, finally []*invariant
	ctx                         context.Context
	cancel                      context.CancelFunc
	values                      map[string][]uint64 // that are still to be given

	bodyEnded, awaitsStep, stopping, stopped, disturbed bool
	acting, switching                                   int // goroutines that are in an action, or in the function of a fault
}

// spinSteps leaves room for code that works through a long queue in one go.
const spinSteps = 4_000_000

func (t *Test) play(request *host.Request, chosen func(int)) host.Response {
	r := &Run{Test: t, given: request.Script, values: map[string][]uint64{}}
	if r.given.Draw {
		r.random = rand.New(rand.NewPCG(request.Choices.Seed, 1))
	}
	// The lowest bit of the seed is taken, so that a seed draws the same steps with the race detector and without it.
	r.result.Script.Unwatched = simgo.Racing && (r.given.Unwatched || r.given.Draw && request.Choices.Seed&1 == 0)
	for _, v := range r.given.Values {
		r.values[v.Name] = append(r.values[v.Name], v.Above)
	}
	outcome := simgo.Run(simgo.Options{
		Choices: request.Choices, Chosen: chosen, Ending: r.end,
		Direction: &simgo.Direction{
			Holds: r.given.Holds, Orderly: r.given.Orderly, Stall: t.Stall, SpinSteps: cmp.Or(r.given.SpinSteps, spinSteps), Deviated: r.timeline.addSwitch,
		},
	}, r.direct)

	switch outcome.Ending {
	case simgo.Refused:
		r.misuse = "the simulator cannot control " + outcome.What + "; give the service a fake in its place\n" +
			strings.Join(host.Stack(outcome.Goroutines[0]), "\n")
	case simgo.Panicked, simgo.Deadlocked:
		r.cutShortBy(inspection.RulePanic, host.Crash(outcome))
	case simgo.Spun:
		r.cutShortBy(inspection.RuleSpin, inspection.Report{Lines: append([]string{"goroutines keep running, and never come to rest; one is here"}, host.Stack(outcome.Goroutines[0])...)})
	case simgo.Returned:
	}
	if r.misuse == "" {
		r.misuse = t.Misuse()
	}
	r.result.Script.Holds, r.result.Steps = outcome.Holds, outcome.Steps
	if r.failed() || !request.Choices.Random {
		r.result.Timeline = r.timeline.spell()
	}
	for _, lines := range [][]string{r.result.Timeline, r.report.Lines} {
		for i := range lines {
			lines[i] = strings.ReplaceAll(lines[i], " "+t.Dir+"/", " ")
		}
	}
	r.report.Simulation = &r.result
	return host.Response{Events: r.events, Choices: outcome.Choices, Inspection: r.report, Error: r.misuse, Tainted: outcome.Tainted}
}

// end is called before the run's goroutines are unwound.
func (r *Run) end() {
	r.closeScript()
	ending := model.CutOff
	if r.result.Modelled = r.result.Modelled && len(r.roots) == 1 && !r.beyondModel && simgo.Lost() == 0; r.result.Modelled {
		ending = model.Finished
	}
	r.record(model.Event{Kind: model.Ended, Ending: ending})
	r.over, r.result.End = true, simgo.Elapsed()
	for _, i := range slices.Concat(r.always, r.eventually, r.finally) {
		r.result.Invariants = append(r.result.Invariants, i.Count)
	}
	for _, m := range r.moves {
		r.result.Faults = append(r.result.Faults, m.Count)
	}
	if len(r.roots) > 0 {
		r.result.Faults = append(r.result.Faults, inspection.Count{Name: "the root gave up", N: r.gaveUp, Optional: true})
	}
}

func (r *Run) failed() bool { return r.result.Rule != "" }

// fail records the run's first failure, and reports whether the rule is not waived.
func (r *Run) fail(rule string, seen inspection.Report) bool {
	if slices.Contains(r.Waived, rule) {
		if !slices.Contains(r.result.Waived, rule) {
			r.result.Waived = append(r.result.Waived, rule)
		}
		return false
	}
	if !r.failed() {
		r.result.Rule, r.report = rule, seen
		simgo.Interrupt()
	}
	return true
}

// abort ends the run with a failure, and returns only if the rule is waived.
func (r *Run) abort(rule string, seen inspection.Report) {
	if !r.over && r.fail(rule, seen) {
		simgo.Return()
	}
}

// cutShortBy is for a failure that no run can go on from, even if it is waived.
func (r *Run) cutShortBy(rule string, seen inspection.Report) {
	r.result.CutShort = !r.fail(rule, seen)
}

// refuse ends the search, as the test has made a mistake.
func (r *Run) refuse(format string, args ...any) {
	r.misuse = fmt.Sprintf(format, args...)
	simgo.Return()
}

// Log adds text to the timeline.
func (r *Run) Log(text string) {
	for line := range strings.Lines(text) {
		r.note("log: " + strings.TrimRight(line, "\n"))
	}
}

func (r *Run) note(text string) {
	if !r.over {
		r.timeline.add(line{text: text})
	}
}

type logWriter struct{ *Run }

func (w logWriter) Write(text []byte) (int, error) {
	w.Log(string(text))
	return len(text), nil
}

// captureLog takes what goes to package log, as the default logger of package slog does too.
func (r *Run) captureLog() {
	log.SetFlags(0)
	log.SetOutput(logWriter{r})
}

// Error fails the run, which goes on until the others have come to their next step.
func (r *Run) Error(text string) {
	if r.over {
		return
	}
	where := host.Stack(simgo.Current()())
	r.note("error: " + text)
	r.fail("error", inspection.Report{Place: strings.Join(where[:min(len(where), 1)], ""), Lines: append(strings.Split(text, "\n"), where...)})
}

// Fatal fails the run, and ends it.
func (r *Run) Fatal(text string) {
	if r.Error(text); r.over {
		runtime.Goexit()
	}
	simgo.Return()
}

// Context returns one that is cancelled at the stop.
func (r *Run) Context() context.Context {
	if r.ctx == nil {
		if r.ctx, r.cancel = simgo.WithCancel(context.Background()); r.stopped {
			r.cancel()
		}
	}
	return r.ctx
}

// Int draws a number from least to most.
func (r *Run) Int(name string, least, most int) int {
	if most < least {
		r.refuse("Int(%q, %d, %d) has nothing to draw from: give the least number first", name, least, most)
	}
	var above uint64
	switch span, given := uint64(most)-uint64(least), r.values[name]; {
	case r.random != nil:
		if above = r.random.Uint64(); span+1 != 0 {
			above %= span + 1
		}
		// Bugs gather at the ends of a range.
		if end := r.random.IntN(16); end < 2 {
			above = span * uint64(end)
		}
	case len(given) > 0:
		above, r.values[name] = min(given[0], span), given[1:]
	}
	value := least + int(above)
	r.result.Script.Values = append(r.result.Script.Values, inspection.Value{Name: name, Above: above})
	r.timeline.add(line{text: fmt.Sprintf("%s = %d", name, value), step: true})
	return value
}
