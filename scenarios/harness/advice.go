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
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// The search for a change is bounded by counts, so that one seed gives one answer.
const (
	// adviceEvents is for all runs but those of a search that passes.
	adviceEvents = 5_000_000
	// otherSeeds are tried too while that is cheap, as the user's next search has a new one.
	otherSeeds = 2
	// adviceRuns stands in for the number of runs of a search that has none, or that was not on the simulator.
	adviceRuns = 2000
	// adviceStarts cuts a busy loop short. A run that passes under it passes under any higher limit.
	adviceStarts = 30_000
)

// adviser looks for the smallest change to a tree after which a broken property holds, and no other breaks.
// It screens the changes with the runs of the search that have failed so far, and plays the whole search only on the best.
type adviser struct {
	h          *Harness
	scenario   scenarios.Scenario // the broken property comes first
	search     Search
	failed     []Search // each of one run
	racy       bool     // a screening has failed in a race of retries
	events     int64    // that are left
	passEvents int64    // of the searches that have passed
	tradeOff   []string // tells of the first change that has passed, but for another property
}

// advise returns what to do about a broken property, in sentences. Holding has the properties that must keep holding.
func (h *Harness) advise(ctx context.Context, s scenarios.Scenario, search Search, failure *Finding, holding []scenarios.Property) []string {
	broken := failure.brokenProperty()
	if search.NoShrink || broken == nil || broken[0].Check != nil {
		return nil
	}
	if search.Advising != nil {
		search.Advising()
	}
	s.Properties = slices.Concat(broken, holding)
	simulator, _ := simulated.New("sup")
	a := &adviser{
		h: &Harness{Impl: simulator, Without: h.Without, Schedules: h.Schedules, Workers: h.Workers}, scenario: s,
		search: Search{Seed: search.Seed, Runs: search.Runs, FailFast: true, NoShrink: true}, events: adviceEvents,
	}
	passes := "the same search passes"
	if info := h.Impl.Info(); info.Name != simulator.Info().Name || search.Duration > 0 {
		a.search.Runs, passes = adviceRuns, spelling.Count(adviceRuns, "run")+" pass on the simulator"
		if info.Dialect.Grain > 0 {
			a.scenario.Defaults = cmp.Or(s.Defaults, string(advice.Erlang))
		}
	}
	// The failure as the simulator finds it tells which settings have a part in it.
	unchanged := a.play(ctx, s.Tree, 0, a.search)
	if unchanged == nil || len(unchanged.Failures) == 0 {
		return nil
	}
	a.failed = []Search{runOf(a.search, unchanged)}
	f := advice.Failure{Tree: s.Tree, Property: broken[0], Trace: unchanged.Failures[0].Trace, Language: advice.Language(a.scenario.Defaults)}
	paths := f.Trace.Paths()
	for p, cause := range unchanged.Failures[0].causes() {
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
	case a.racy && slices.ContainsFunc(changes, func(c advice.Change) bool { return c.Intensity }):
		return append(sentences(changes), "With that "+passes+", but how much is needed depends on a race, so a longer search may fail again.")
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
	for len(screened) > 0 && ctx.Err() == nil && a.events > 0 {
		slices.SortStableFunc(screened, func(a, b candidate) int { return cmp.Compare(a.cost, b.cost) })
		c := screened[0]
		tree := a.changed(c.changes)
		screened = screened[1:]
		if !a.passesScreening(ctx, c.changes) { // more runs have failed since
			screen(c.settings)
			continue
		}
		search := a.search
		result := a.play(ctx, tree, 0, search)
		for more := 0; result == nil && more < otherSeeds && a.passEvents < adviceEvents; more++ {
			search.Seed++
			result = a.play(ctx, tree, 0, search)
		}
		if result == nil && a.keepsOthers(ctx, tree, c.changes) {
			return c.changes
		}
		if result != nil && len(result.Failures) > 0 && a.events > 0 {
			a.failed = slices.Insert(a.failed, 0, runOf(search, result))
			screen(c.settings) // a larger value may do
		}
	}
	return nil
}

func (a *adviser) keepsOthers(ctx context.Context, tree *faults.Node, changes []advice.Change) bool {
	for i := 1; i < len(a.scenario.Properties); i++ {
		if a.play(ctx, tree, i, a.search) == nil {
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
		if changes[i].Apply = nil; len(settings) > 1 && a.passesScreening(ctx, changes) {
			continue
		}
		passes := func(value int) bool {
			changes[i] = s.Change(value)
			return a.passesScreening(ctx, changes)
		}
		// Small values are likelier, and their runs are shorter.
		low, high := 0, 0
		for high < s.Values-1 && !passes(high) {
			low, high = high+1, min(2*high+1, s.Values-1)
		}
		changes[i] = s.Change(low + sort.Search(high-low, func(above int) bool { return passes(low + above) }))
		c.cost += changes[i].Cost
	}
	if a.events > 0 { // or else the bisection was cut short
		c.settings, c.changes = settings, slices.DeleteFunc(changes, func(c advice.Change) bool { return c.Apply == nil })
	}
	return c
}

func (a *adviser) passesScreening(ctx context.Context, changes []advice.Change) bool {
	s := a.claim(a.changed(changes), 0)
	return !slices.ContainsFunc(a.failed, func(one Search) bool {
		if a.events <= 0 {
			return true
		}
		result, _, err := a.h.try(ctx, s, s.Properties, one)
		a.events -= result.Events
		a.racy = a.racy || len(result.Failures) > 0 && advice.RetriesRace(result.Failures[0].Trace)
		return err != nil || len(result.Failures) > 0 || result.Unknown > 0
	})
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

// runOf returns a shard of a search that has only the run of its result's failure.
func runOf(search Search, result *Result) Search {
	index := result.Failures[0].Index
	search.Shard, search.Shards, search.Runs = index, index+1, index+1
	return search
}

// claim returns the scenario with another tree, and with only one of its properties.
func (a *adviser) claim(tree *faults.Node, property int) scenarios.Scenario {
	s := a.scenario
	s.Tree, s.Properties, s.MaxStarts = tree, s.Properties[property:property+1], min(cmp.Or(s.MaxStarts, adviceStarts), adviceStarts)
	return s
}

// play plays the whole search for one property. It returns the result, or nil if that is a pass.
func (a *adviser) play(ctx context.Context, tree *faults.Node, property int, search Search) *Result {
	s := a.claim(tree, property)
	if a.h.checkTree(ctx, s) != nil { // as when a child now comes before what it needs
		return new(Result)
	}
	result, row, _ := a.h.try(ctx, s, s.Properties, search) // with an error, the row does not pass
	if row.Status == Passed {
		a.passEvents += result.Events
		return nil
	}
	if a.failed != nil {
		a.events -= result.Events
	}
	return result
}
