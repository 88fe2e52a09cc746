package harness

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness/internal/digest"
	"github.com/supsim/supsim/scenarios/harness/internal/simpler"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/inspection"
)

// Run is one playing of a scenario, with its verdict.
type Run struct {
	Impl     string
	Scenario scenarios.Scenario
	Seed     uint64 // for a shrunk run, of the run that it came from
	Schedule []int  // the scheduler's choices, if the implementation is scheduled
	Trace    *model.Trace
	Verdict  model.Verdict
	Summary  string // the verdict's rule in plain words
	Hint     string // a mistake in the adapter that could have caused the violation; see [impl.Hinter]
	// Advice says which change to the tree mends a broken property, or that none can. Only [Harness.SearchTree] gives it.
	Advice []string

	// Waived holds the waived rules that the run broke. If nothing else is wrong, its verdict is a violation of one.
	// It is CutShort if no deviation explains that violation, so that what follows was not judged.
	Waived   []string
	CutShort bool

	// Without a schedule, a failure is played again to see how well it repeats: it Failed so many times of Played.
	Played, Failed int

	simulation          *inspection.Simulation // if the run is of a test's body
	acceptedAs          []string               // the accepted findings that cut it short
	taken, contradicted model.Deviations       // of the harness's profile
	others              []model.Verdict        // its further violations, each of which has a finding of its own
	goroutines          []string               // which waits where, if the tree got stuck and its player could see
	accepted            model.Verdict          // the model's, if it accepts the run with what is waived
	live                bool                   // the run is of the user's own application
	late                bool                   // the violation rests on lateness, which every playing showed
}

// Size returns the number of children that the scenario specifies, at any depth and in steps too, and of its steps.
func (r *Run) Size() (children, steps int) {
	return simpler.Children(r.Scenario.Plan), len(r.Scenario.Steps)
}

// Save writes the run as a scenario file that [Harness.Replay] takes, and returns the file's path.
func (r *Run) Save(dir string) (string, error) {
	name, text := r.AsFile()
	path := filepath.Join(dir, name)
	if r.simulation != nil {
		return path, r.saveSimulation(path)
	}
	return path, document.WriteFile(path, text)
}

// AsFile returns the name and the text that [Run.Save] gives the file of a scenario's run.
// The file is named after the rule and the trace, so another failure never replaces it.
func (r *Run) AsFile() (name string, text []byte) {
	s := r.saved()
	name = fmt.Sprintf("%s-%08x", fileWord(r.Verdict.Rule), digest.Mix(r.Digest()+r.Seed)>>32)
	if s.Name == "" {
		s.Name = name
	}
	return name + ".yaml", scenarios.Marshal(s)
}

// saved is the scenario with all that it takes to replay the run: its schedule, and the property that it breaks.
func (r *Run) saved() scenarios.Scenario {
	s := r.Scenario
	s.Failure = &scenarios.Failure{Impl: r.Impl, Rule: r.Verdict.Rule, Seed: r.Seed, Schedule: r.Schedule, Digest: digest.Sum(r.Digest()).String()}
	s.Properties = r.brokenProperty()
	return s
}

// brokenProperty returns the one that the verdict names, or none.
func (r *Run) brokenProperty() []scenarios.Property {
	list := r.Scenario.Properties
	if i := slices.IndexFunc(list, func(p scenarios.Property) bool { return p.String() == r.Verdict.Rule }); i >= 0 {
		return list[i : i+1]
	}
	return nil
}

const propertySummary = "The tree does not have this property."

func (r *Run) summary() string {
	if r.brokenProperty() != nil {
		return propertySummary
	}
	rule, _ := findRule(r.Verdict.Rule)
	return rule.Summary
}

// hint returns what the implementation has to say of a violation of one of the model's rules.
func (h *Harness) hint(r *Run) string {
	hinter, ok := h.Impl.(impl.Hinter)
	v := r.Verdict
	if !ok || v.Outcome != model.Violates && !v.Late || r.simulation != nil || v.Rule == RuleExpect || v.Event < 0 || v.Event >= len(r.Trace.Events) {
		return ""
	}
	return hinter.Hint(r.Trace, v)
}

// Digest is a hash of the trace.
func (r *Run) Digest() uint64 {
	if r.simulation != nil { // whose trace tells little, and nothing without a tree
		return digest.Trace(r.Trace) + digest.Mix(uint64(r.simulation.Steps))
	}
	return digest.Trace(r.Trace)
}

// Ending says how the run ended.
func (r *Run) Ending() model.Ending {
	if events := r.Trace.Events; len(events) > 0 {
		return events[len(events)-1].Ending
	}
	return model.Finished
}

// fileWord makes a name safe as part of a file's, on any system and in any shell.
func fileWord(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(c rune) bool { return (c < 'a' || c > 'z') && (c < '0' || c > '9') })
	if len(words) == 0 {
		return "failure"
	}
	word := strings.Join(words, "-")
	return word[:min(len(word), 60)]
}

// keep returns a copy of a borrowed run that shares no memory with the worker.
func (h *Harness) keep(borrowed *Run) *Run {
	r := *borrowed
	r.Scenario.Plan = r.Scenario.Clone()
	r.Schedule = slices.Clone(r.Schedule)
	r.Trace = cloneTrace(r.Trace)
	if r.Verdict.Rule != "" {
		r.Hint = h.hint(&r)
		r.Summary = r.summary()
	}
	return &r
}

func cloneTrace(t *model.Trace) *model.Trace {
	events := slices.Clone(t.Events)
	configs := map[*model.Config]*model.Config{nil: nil} // each restart of a wide supervisor has the same one
	for i := range events {
		e := &events[i]
		config, known := configs[e.Config]
		if !known {
			config = &model.Config{Flags: e.Config.Flags, Children: slices.Clone(e.Config.Children)}
			for j, child := range config.Children {
				config.Children[j] = clone(child)
			}
			configs[e.Config] = config
		}
		e.Spec, e.Config, e.Call, e.Reply = clone(e.Spec), config, clone(e.Call), clone(e.Reply)
		if e.Call != nil {
			e.Call.Spec = clone(e.Call.Spec)
		}
		if e.Reply != nil {
			e.Reply.Children = slices.Clone(e.Reply.Children)
		}
	}
	return &model.Trace{Dialect: t.Dialect, Events: events}
}

func clone[T any](p *T) *T {
	if p == nil {
		return nil
	}
	copied := *p
	return &copied
}
