package harness

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// span is the events between the quiet points around a step. Steps that race share one.
type span struct{ from, to int }

// divide finds the span of each step, as a trace does not name them.
func (r *fateReader) divide() {
	nextQuiet := func(from int) int {
		for from < len(r.events) && r.events[from].Kind != model.Quiet {
			from++
		}
		return from
	}
	from := nextQuiet(0) + 1
	to := nextQuiet(from)
	for _, step := range r.plan.Steps {
		if from >= len(r.events) {
			break
		}
		if r.spans = append(r.spans, span{from, to}); !step.Race {
			from, to = to+1, nextQuiet(to+1)
		}
	}
	r.finalStop = len(r.events)
	for i := from; i < min(to, len(r.events)); i++ {
		if e := &r.events[i]; e.Kind == model.Called && e.Call.Op == model.Stop && e.By == 0 {
			r.finalStop = i
		}
	}
}

// when spells the time of an event, and the step that it follows.
func (r *fateReader) when(event int) string {
	at := "at " + spelling.Duration(r.events[event].At.Round(time.Millisecond))
	last := sort.Search(len(r.spans), func(i int) bool { return r.spans[i].from > event })
	if last == 0 {
		return at + ", before any step"
	}
	return fmt.Sprintf("%s, after step %d", at, last)
}

// effect is what a step shows as in a trace.
type effect struct {
	path, from string
	call       model.Op
	reason     model.Reason // of a fault
}

// idleSteps tells of each step that had no effect.
func (r *fateReader) idleSteps() (notes []string) {
	refused, failedStarts := map[int32]bool{}, map[string][]int{}
	began := map[model.Proc]int{}
	for i, e := range r.events {
		switch {
		case e.Kind == model.Replied:
			refused[e.Seq] = e.Reply.Status == model.ReplyNoProc
		case e.Kind == model.Starting:
			began[e.Proc] = i
		case e.Kind == model.Started && e.Result == model.StartError:
			failedStarts[r.paths[e.Proc]] = append(failedStarts[r.paths[e.Proc]], began[e.Proc])
		}
	}
	var seen map[effect][]*model.Event
	for i, in := range r.spans {
		if i == 0 || in != r.spans[i-1] {
			seen = r.effects(in)
		}
		step := r.plan.Steps[i]
		op, isCall := step.Do.Op()
		want := effect{path: step.Path, from: step.From, call: op}
		if !isCall {
			want = effect{path: step.Path, reason: cmp.Or(step.Reason, model.ReasonKilled)}
		}
		why := ""
		switch shown := seen[want]; {
		case step.Do == faults.DoWait, step.AtBoot:
		case step.Do == faults.DoOutage:
			if !r.mayHaveFailed(failedStarts[step.Path], i) {
				why = "no start of " + step.Path + " began during the outage, which by itself crashes nothing"
			}
		case len(shown) == 0 && in.to >= len(r.events): // it may not have been played
		case len(shown) == 0:
			why = cmp.Or(step.From, step.Path) + " was not running"
		default:
			if seen[want] = shown[1:]; isCall && refused[shown[0].Seq] {
				why = step.Path + " was not running"
			}
		}
		if why != "" {
			notes = append(notes, fmt.Sprintf("Step %d (%s) did nothing: %s.", i+1, step.Do, why))
		}
	}
	if len(r.spans) < len(r.plan.Steps) {
		notes = slices.Insert(notes, 0, fmt.Sprintf("From step %d on, nothing was played.", len(r.spans)+1))
	}
	return notes
}

func (r *fateReader) effects(in span) map[effect][]*model.Event {
	seen := map[effect][]*model.Event{}
	for i := in.from; i < min(in.to, len(r.events)); i++ {
		var key effect
		switch e := &r.events[i]; e.Kind {
		case model.Faulted:
			key = effect{path: r.paths[e.Proc], reason: e.Reason}
		case model.Called:
			key = effect{path: cmp.Or(e.Call.Sup, r.paths[e.Proc]), from: r.paths[e.By], call: e.Call.Op}
		default:
			continue
		}
		seen[key] = append(seen[key], &r.events[i])
	}
	return seen
}

// mayHaveFailed reports whether one of the starts, by their first events, can have begun in the outage of a step.
func (r *fateReader) mayHaveFailed(starts []int, step int) bool {
	in := r.spans[step]
	latest := r.events[min(in.to, len(r.events)-1)].At + r.plan.Steps[step].For
	return slices.ContainsFunc(starts, func(start int) bool { return start >= in.from && r.events[start].At < latest })
}
