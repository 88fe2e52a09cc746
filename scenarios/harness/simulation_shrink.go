package harness

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/supsim/supsim/scenarios/internal/inspection"
)

// The budgets of shrinking a simulation, in playings. A long run counts as several.
const (
	scriptTries = 6000
	stepsPerTry = 5000
	raceTries   = 150 // a data race uses its process up
)

// shrinkScript takes steps out, lowers values, and then looks for a schedule with few switches.
func (s *shrinker) shrinkScript(ctx context.Context) {
	found := s.best
	if s.tries = scriptTries; found.Verdict.Rule == inspection.RuleSpin {
		s.spinSteps = 100_000
	}
	if found.Verdict.Rule == inspection.RuleRace { // most show under any schedule, and few tries can be afforded
		s.tryEdit(ctx, 0, func(script *inspection.Script) { script.Holds = nil })
		s.follow(ctx, s.best.script(), nil, false)
	}
	s.dropSteps(ctx, 4)
	s.lowerValues(ctx)
	// To take a switch out of a random schedule changes all that follows. It is easier to find the failure again,
	// under a schedule that differs from the default only by its holds.
	for i, before := 0, s.tries; i < 1000 && !s.exhausted(ctx) && (s.best.switches() > 0 || before-s.tries < 300); i++ {
		if s.tryAnew(ctx, s.best.script()) || s.tryAnew(ctx, &inspection.Script{Draw: true}) {
			s.dropHolds(ctx)
		}
	}
	s.tries = max(s.tries, scriptTries/3)
	s.dropHolds(ctx)
	s.dropSteps(ctx, 60)
	s.lowerValues(ctx)
	s.hasten(ctx)
	s.dropHolds(ctx)
	s.shrinkSchedule(ctx)
	s.dropHolds(ctx)
	s.dropSteps(ctx, 0)
	// The last run has the true limit for a spin. It follows a schedule, as only such a run tells of its switches.
	if s.spinSteps = 0; s.err == nil && !s.follow(ctx, s.best.script(), s.best.Schedule, true) {
		s.best = found
	}
}

func (r *Run) script() *inspection.Script { return &r.simulation.Script }

func (r *Run) switches() int {
	n := len(r.script().Holds)
	for _, choice := range r.Schedule {
		n += min(choice, 1)
	}
	return n
}

// simplerThan orders the runs of one failure.
func (r *Run) simplerThan(other *Run) bool {
	size := func(r *Run) (values, stalls uint64) {
		for _, v := range r.script().Values {
			values += min(v.Above, 1<<48)
		}
		for _, h := range r.script().Holds {
			stalls += uint64(min(h.For, 1))
		}
		return values, stalls
	}
	values, stalls := size(r)
	otherValues, otherStalls := size(other)
	return cmp.Or(
		cmp.Compare(r.script().Disturbances(), other.script().Disturbances()), cmp.Compare(values, otherValues),
		cmp.Compare(r.switches(), other.switches()), cmp.Compare(stalls, otherStalls),
		cmp.Compare(len(r.script().Steps), len(other.script().Steps)), cmp.Compare(r.simulation.End, other.simulation.End),
	) < 0
}

// follow plays a script under a schedule, and takes the run if it fails and is simpler, or if any failure will do.
func (s *shrinker) follow(ctx context.Context, script *inspection.Script, schedule []int, anyFailure bool) bool {
	s.replay.Reset(schedule)
	return s.take(ctx, job{script: script, seed: s.best.Seed, choices: s.replay}, anyFailure)
}

func (s *shrinker) tryAnew(ctx context.Context, script *inspection.Script) bool {
	s.drawn++
	seed := runSeed(s.best.Seed, s.drawn)
	script = jittered(script, seed)
	script.Orderly = s.drawn%5 != 0
	return s.take(ctx, job{script: script, seed: seed}, false)
}

func (s *shrinker) take(ctx context.Context, j job, anyFailure bool) bool {
	if !anyFailure && s.exhausted(ctx) {
		return false
	}
	j.script = j.script.Clone()
	j.script.SpinSteps = s.spinSteps
	run, err := s.w.playJob(ctx, j)
	if !s.breaks(run, err) || !anyFailure && !run.simplerThan(s.best) {
		return false
	}
	s.accept(run)
	return true
}

// jittered moves some steps within their instants. Under another schedule, or other code, a race is at another step.
func jittered(script *inspection.Script, seed uint64) *inspection.Script {
	random := rand.New(rand.NewPCG(seed, 0))
	script = script.Clone()
	for i := range script.Steps {
		if step := &script.Steps[i]; random.IntN(2) == 0 {
			step.Step = random.IntN(2*step.Step + 8)
		}
	}
	return script
}

// tryEdit tries a changed script under the best schedule, the plainest, and so many random ones.
func (s *shrinker) tryEdit(ctx context.Context, schedules int, edit func(*inspection.Script)) bool {
	script := s.best.script().Clone()
	edit(script)
	if s.follow(ctx, script, s.best.Schedule, false) || len(s.best.Schedule) > 0 && s.follow(ctx, script, nil, false) {
		return true
	}
	for range schedules {
		if s.tryAnew(ctx, script) {
			return true
		}
	}
	return false
}

// dropEach offers ever smaller ranges of a list to drop.
func (s *shrinker) dropEach(ctx context.Context, length func() int, drop func(from, to int)) {
	for size := length(); size > 0; size /= 2 {
		for to := length(); to > 0 && !s.exhausted(ctx); to = min(to-size, length()) {
			drop(max(to-size, 0), to)
		}
	}
}

func (s *shrinker) dropSteps(ctx context.Context, schedules int) {
	s.dropEach(ctx, func() int { return len(s.best.script().Steps) }, func(from, to int) {
		s.tryEdit(ctx, schedules, func(script *inspection.Script) { script.Steps = slices.Delete(script.Steps, from, to) })
	})
}

func (s *shrinker) dropHolds(ctx context.Context) {
	s.dropEach(ctx, func() int { return len(s.best.script().Holds) }, func(from, to int) {
		s.tryEdit(ctx, 0, func(script *inspection.Script) { script.Holds = slices.Delete(script.Holds, from, to) })
	})
	for i := 0; i < len(s.best.script().Holds); i++ {
		if s.best.script().Holds[i].For > 0 {
			s.tryEdit(ctx, 0, func(script *inspection.Script) { script.Holds[i].For = 0 })
		}
	}
}

// lowerValues bisects each value.
func (s *shrinker) lowerValues(ctx context.Context) {
	for i := 0; i < len(s.best.script().Values); i++ {
		for low, next := uint64(0), uint64(0); i < len(s.best.script().Values) && low < s.best.script().Values[i].Above && !s.exhausted(ctx); {
			high := s.best.script().Values[i].Above
			if s.tryEdit(ctx, 4, func(script *inspection.Script) { script.Values[i].Above = next }) {
				high = next
			} else {
				low = next + 1
			}
			next = low + (max(high, low)-low)/2
		}
	}
}

// hasten takes out the time before each step, or else a share of it.
func (s *shrinker) hasten(ctx context.Context) {
	var before time.Duration
	for i := 0; i < len(s.best.script().Steps); i++ {
		for share := time.Duration(1); i < len(s.best.script().Steps) && share <= 4; {
			at := s.best.script().Steps[i].At
			cut := ((at - before) / share).Truncate(time.Millisecond)
			if cut <= 0 || !s.tryEdit(ctx, 0, func(script *inspection.Script) { script.Hasten(at, cut) }) {
				share++
			}
		}
		if steps := s.best.script().Steps; i < len(steps) {
			before = steps[i].At
		}
	}
}
