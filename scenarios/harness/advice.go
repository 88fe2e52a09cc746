package harness

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/advice"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

// The search for a change is bounded by counts, so that one seed gives one answer.
const (
	screeningRuns   = 40
	screeningEvents = 5_000_000
	// adviceRuns stands in for the number of runs of a search that has none, or that was not on the simulator.
	adviceRuns = 2000
	// adviceStarts cuts a busy loop short. A run that passes under it passes under any higher limit.
	adviceStarts = 30_000
)

// adviser looks for the smallest change to a tree after which a broken property holds, and no other breaks.
// It screens the changes with the first few runs of the search, and plays the whole search only on the best.
type adviser struct {
	h        *Harness
	scenario scenarios.Scenario // the broken property comes first
	search   Search
	screens  int      // how many runs
	events   int64    // that screening may still play
	tradeOff []string // tells of the first change that has passed, but for another property
}

// advise returns what to do about a broken property, in sentences. Holding has the properties that must keep holding.
func (h *Harness) advise(ctx context.Context, s scenarios.Scenario, search Search, failure *Finding, holding []scenarios.Property) []string {
	broken := failure.brokenProperty()
	if search.NoShrink || broken == nil || broken[0].Check != nil {
		return nil
	}
	s.Properties = slices.Concat(broken, slices.DeleteFunc(slices.Clone(holding), func(p scenarios.Property) bool { return p.Check != nil }))
	simulator, _ := simulated.New("sup")
	a := &adviser{
		h: &Harness{Impl: simulator, Without: h.Without, Schedules: h.Schedules, Workers: h.Workers}, scenario: s,
		search: Search{Seed: search.Seed, Runs: search.Runs, FailFast: true, NoShrink: true}, screens: screeningRuns, events: screeningEvents,
	}
	passes := "the same search passes"
	if info := h.Impl.Info(); info.Name != simulator.Info().Name || search.Duration > 0 {
		a.search.Runs, passes = adviceRuns, fmt.Sprintf("%d runs pass on the simulator", adviceRuns)
		if info.Dialect.Grain > 0 {
			a.scenario.Defaults = cmp.Or(s.Defaults, string(advice.Erlang))
		}
	}
	// The failure as the simulator finds it tells which settings have a part in it.
	unchanged := a.play(ctx, s.Tree, 0, a.search.Runs)
	if unchanged == nil || len(unchanged.Failures) == 0 {
		return nil
	}
	a.screens = max(a.screens, int(unchanged.Runs))
	f := advice.Failure{Tree: s.Tree, Property: broken[0], Trace: unchanged.Failures[0].Trace, Language: advice.Language(a.scenario.Defaults)}
	paths := f.Trace.Paths()
	for p, cause := range causesOfShutdown(f.Trace) {
		if cause.overIntensity {
			f.GaveUp = append(f.GaveUp, paths[p])
		}
	}
	if s.File == "" && f.Language == advice.File {
		f.Language = advice.Go
	}
	switch changes := a.smallest(ctx, f); {
	case ctx.Err() != nil:
		return nil
	case changes != nil:
		return append(sentences(changes), "That is the smallest change found with which "+passes+".")
	case a.tradeOff != nil:
		return a.tradeOff
	case a.events <= 0:
		return []string{"No change that passes was found, but these runs are too long to try every one."}
	}
	return f.Hopeless()
}

func sentences(changes []advice.Change) (lines []string) {
	for _, c := range changes {
		lines = append(lines, strings.ToUpper(c.Words[:1])+c.Words[1:]+".")
	}
	return lines
}

// smallest tries each setting alone, then each pair, and at last all limits at once with up to two arrangements.
func (a *adviser) smallest(ctx context.Context, f advice.Failure) []advice.Change {
	limits, arrangements := f.Settings()
	singles, pairs := singlesAndPairs(slices.Concat(limits, arrangements))
	one, two := singlesAndPairs(arrangements)
	var several [][]advice.Setting
	for _, arranged := range slices.Concat([][]advice.Setting{nil}, one, two) {
		// Only a claim about two processes is likely to need both an order and a strategy.
		if all := slices.Concat(arranged, limits); len(all) > 2 && len(arranged) <= len(f.Property.Paths()) {
			several = append(several, all)
		}
	}
	for _, choices := range [][][]advice.Setting{singles, pairs, several} {
		if changes := a.best(ctx, choices); changes != nil {
			return changes
		}
	}
	return nil
}

func singlesAndPairs(settings []advice.Setting) (singles, pairs [][]advice.Setting) {
	for i, first := range settings {
		singles = append(singles, []advice.Setting{first})
		for _, second := range settings[i+1:] {
			pairs = append(pairs, []advice.Setting{first, second})
		}
	}
	return singles, pairs
}

// candidate is some settings, and the least changes to them that have passed a screening.
type candidate struct {
	settings []advice.Setting
	changes  []advice.Change
	cost     float64
}

func (a *adviser) best(ctx context.Context, choices [][]advice.Setting) []advice.Change {
	var screened []candidate
	screen := func(settings []advice.Setting) {
		if c := a.minimize(ctx, settings); c.changes != nil {
			screened = append(screened, c)
		}
	}
	for _, settings := range choices {
		screen(settings)
	}
	for len(screened) > 0 && ctx.Err() == nil {
		slices.SortStableFunc(screened, func(a, b candidate) int { return cmp.Compare(a.cost, b.cost) })
		c := screened[0]
		tree := a.changed(c.changes)
		screened = screened[1:]
		if failed := a.play(ctx, tree, 0, a.search.Runs); failed == nil && a.keepsOthers(ctx, tree, c.changes) {
			return c.changes
		} else if failed != nil && int(failed.Runs) > a.screens {
			// It may only have fallen short. A screening that reaches the failed run finds a larger value.
			a.screens = int(failed.Runs)
			screen(c.settings)
		}
	}
	return nil
}

func (a *adviser) keepsOthers(ctx context.Context, tree *faults.Node, changes []advice.Change) bool {
	for i := 1; i < len(a.scenario.Properties); i++ {
		if a.play(ctx, tree, i, a.search.Runs) == nil {
			continue
		}
		if a.tradeOff == nil {
			a.tradeOff = append(sentences(changes), fmt.Sprintf("That mends this property, but breaks %q. No setting was found that suits both.", a.scenario.Properties[i]))
		}
		return false
	}
	return true
}

// minimize drops or bisects each setting in turn, if their largest values pass the screening together.
func (a *adviser) minimize(ctx context.Context, settings []advice.Setting) (c candidate) {
	var changes []advice.Change
	for _, s := range settings {
		changes = append(changes, s.Change(s.Values-1))
	}
	if !a.passesScreening(ctx, changes) {
		return c
	}
	for i, s := range settings {
		if changes[i].Apply = nil; len(settings) > 2 && a.passesScreening(ctx, changes) {
			continue
		}
		changes[i] = s.Change(sort.Search(s.Values-1, func(value int) bool {
			changes[i] = s.Change(value)
			return a.passesScreening(ctx, changes)
		}))
		c.cost += changes[i].Cost
	}
	if a.events > 0 { // or else the bisection was cut short
		c.settings, c.changes = settings, slices.DeleteFunc(changes, func(c advice.Change) bool { return c.Apply == nil })
	}
	return c
}

func (a *adviser) passesScreening(ctx context.Context, changes []advice.Change) bool {
	return a.events > 0 && a.play(ctx, a.changed(changes), 0, min(a.screens, a.search.Runs)) == nil
}

func (a *adviser) changed(changes []advice.Change) *faults.Node {
	tree := a.scenario.Tree.Clone()
	for _, c := range changes {
		if c.Apply != nil {
			c.Apply(tree)
		}
	}
	return tree
}

// play searches a tree for faults that break one of the properties. It returns the result, or nil if that is a pass.
func (a *adviser) play(ctx context.Context, tree *faults.Node, property, runs int) *Result {
	s, search := a.scenario, a.search
	s.Tree, s.Properties, search.Runs = tree, s.Properties[property:property+1], runs
	s.MaxStarts = min(cmp.Or(s.MaxStarts, adviceStarts), adviceStarts)
	if a.h.checkTree(ctx, s) != nil { // as when a child now comes before what it needs
		return new(Result)
	}
	result, row, _ := a.h.try(ctx, s, s.Properties, search) // with an error, the row does not pass
	if runs <= a.screens {
		a.events -= result.Events
	}
	if row.Status == Passed {
		return nil
	}
	return result
}
