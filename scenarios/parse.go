package scenarios

import (
	"slices"
	"strconv"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Parse is like [Load] for the content of one file, but leaves a missing name empty. It returns at least one scenario,
// or an error.
func Parse(file string, data []byte) ([]Scenario, error) {
	text, err := document.Decode(file, data, maxScenarioBytes)
	if err != nil {
		return nil, err
	}
	found, _, err := parse(file, text)
	return found, err
}

func parse(file, text string) (found []Scenario, warnings []string, err error) {
	r := &document.Reader{File: file, KeepGoing: true}
	screenSize(r, text)
	added := new(repeated)
	if !r.Stopped() {
		r.Documents(text, func(doc *document.Value) {
			items := doc.Items
			if doc.Kind != document.List {
				items = []*document.Value{doc}
			}
			for _, v := range items {
				if len(found) == maxScenarios {
					r.FailAt(int(v.Line), "the file has more than the limit of %d scenarios", maxScenarios)
				}
				if !r.Stopped() {
					found = append(found, readScenario(r, added, v))
				}
			}
		})
	}
	if len(found) == 0 {
		r.FailAt(1, "the file is empty: it holds no scenario; the smallest is `tree: {id: root}`")
	}
	switch {
	case r.Err() == nil:
		return found, r.Warnings(), nil
	case strings.Contains(text, `"event"`) && !strings.Contains(text, `"tree":`) && !strings.Contains(text, "tree:"):
		return nil, nil, &document.Error{File: file, Line: 1, Cause: "this is a trace, not a scenario; judge it with `simrun check`"}
	}
	return nil, nil, r.Err()
}

// screenSize refuses too many steps or nodes before a parser has used memory for them.
func screenSize(r *document.Reader, text string) {
	r.CountKeys(text, [2]string{"do", "id"}, func(line int, counts [2]int) {
		steps, ids := counts[0], counts[1]
		if steps > maxSteps {
			r.FailAt(line, "%s", tooManySteps)
		}
		if ids-steps > maxNodes+1 { // a step may have an id too, and may have it first
			r.FailAt(line, "%s", tooManyNodes)
		}
	})
}

// scenarioReader reads one scenario, and remembers where its parts are written so that it can give a [problem] its line.
type scenarioReader struct {
	*document.Reader
	elixir   bool
	saved    bool // a search wrote it, so keys without effect get no warning
	nodes    map[*faults.Node]document.Fields
	steps    []document.Fields
	claims   int
	rootID   string
	repeated *repeated // in the whole file
	root     *group    // for looking up paths
	// unsure says that an error hides part of the tree. A path that names nothing may then be right, and is not reported.
	unsure bool
}

func (r *scenarioReader) pathsKnown() bool { return !r.unsure && !r.Stopped() }

var (
	defaultsWords = []string{"otp", "elixir"}
	scenarioShape = &document.Shape{
		Name: "a scenario",
		Keys: []string{"tree", "facts", "steps", "properties", "expect", "version", "name", "defaults", "max_starts", "failure", "$schema"},
	}
	failureShape = &document.Shape{Name: "a failure", Keys: []string{"impl", "rule", "seed", "schedule", "digest"}}
)

func readScenario(base *document.Reader, added *repeated, v *document.Value) Scenario {
	r := &scenarioReader{Reader: base, repeated: added, nodes: map[*faults.Node]document.Fields{}}
	checkVersion(base, v)
	f := r.Fields(withoutAnchorHolders(v), scenarioShape)
	s := Scenario{Name: r.Text(f.Get("name"), "name"), File: r.File, Line: int(v.Line)}
	if v := f.Get("defaults"); v != nil {
		s.Defaults = defaultsWords[r.Word(v, "defaults", defaultsWords)]
	}
	r.elixir = s.Defaults == "elixir"
	r.saved = f.Get("failure") != nil
	if limit := f.Get("max_starts"); limit != nil {
		if s.MaxStarts = r.Count(limit, "max_starts"); s.MaxStarts == 0 {
			r.Fail(limit, "max_starts must be at least 1; leave it out for the default of %d", faults.DefaultMaxStarts)
		}
	}
	trie, facts := r.facts(f.Get("facts"))
	s.Tree = r.onlyNode(f.Need("tree"), scope{root: true, facts: []*factTrie{trie}})
	r.refuseUnused(facts, s.Tree)
	r.root = new(group).with(s.Tree)
	steps := f.Get("steps").List()
	if len(steps) > maxSteps {
		r.FailAt(int(steps[maxSteps].Line), "%s", tooManySteps)
	}
	s.Steps = slices.Grow(s.Steps, len(steps))
	for _, step := range steps {
		if !r.Stopped() {
			s.Steps = append(s.Steps, r.step(step, s.Tree))
		}
	}
	for _, item := range f.Get("properties").List() {
		s.Properties = append(s.Properties, r.property(item, s.Tree))
	}
	s.Expect = r.expect(f.Get("expect"))
	s.Failure = r.failure(f.Get("failure"))
	if !r.Stopped() {
		r.validate(s.Plan, f)
	}
	return s
}

// validate reports the problems of the plan as a whole. It skips those that follow from an error that is already reported.
func (r *scenarioReader) validate(plan faults.Plan, top document.Fields) {
	for _, bad := range problemsOf(plan, 4*document.MaxErrors) {
		f, isNode := r.nodes[bad.Node]
		follows := false
		switch {
		case isNode:
			follows = f.Faulty("type")
		case bad.Step > 0:
			f = r.steps[bad.Step-1]
			follows = f.Faulty("do") || bad.Key == "" && r.Failed(f.At)
		default:
			f = top
		}
		if !follows && !f.Faulty(bad.Key) && (!bad.OfPaths || r.pathsKnown()) {
			r.Fail(f.Place(bad.Key), "%s", bad.Cause)
		}
	}
}

// withoutAnchorHolders drops the top-level keys that exist only to define YAML anchors.
// Their content must be in use, so that a misspelt key is still refused.
func withoutAnchorHolders(v *document.Value) *document.Value {
	if v.Kind != document.Map {
		return v
	}
	rest := *v
	rest.Items = nil
	for pair := range slices.Chunk(v.Items, 2) {
		key, value := pair[0].Text, pair[1]
		known := scenarioShape.Index(key) >= 0 && (key != "defaults" || value.Kind != document.Map)
		if scenarioShape.Index(key) == scenarioShape.Index("facts") { // the word can also name a holder
			known = slices.ContainsFunc(value.Items, func(v *document.Value) bool { return v.Text == "root" || strings.Contains(v.Text, "/") })
		}
		if known || key == "<<" || (!strings.HasPrefix(key, "x-") && !inUse(value)) {
			rest.Items = append(rest.Items, pair...)
		}
	}
	return &rest
}

func inUse(v *document.Value) bool {
	if v.Aliased || len(v.Items) == 0 {
		return v.Aliased
	}
	for i, item := range v.Items {
		if (v.Kind == document.List || i%2 == 1) && !item.Aliased {
			return false
		}
	}
	return true
}

func (r *scenarioReader) expect(v *document.Value) []string {
	if v == nil || v.Kind == document.Null {
		return nil
	}
	lines := []string{}
	if v.Kind == document.Scalar { // the output of --outline, pasted as a block
		for line := range strings.Lines(v.Text) {
			if line = strings.TrimSpace(line); line != "" && line != "---" {
				lines = append(lines, line)
			}
		}
		return lines
	}
	for _, line := range v.List() {
		lines = append(lines, r.Text(line, "a line of expect"))
	}
	return lines
}

func (r *scenarioReader) failure(v *document.Value) *Failure {
	if v == nil {
		return nil
	}
	f := r.Fields(v, failureShape)
	failure := &Failure{
		Impl:   r.Text(f.Get("impl"), "impl"),
		Rule:   r.Text(f.Get("rule"), "rule"),
		Seed:   r.Seed(f.Get("seed"), "seed"),
		Digest: r.Text(f.Get("digest"), "digest"),
	}
	for _, part := range f.Get("schedule").List() {
		for word := range strings.FieldsSeq(r.Text(part, "schedule")) {
			choice, err := strconv.Atoi(word)
			if err != nil {
				r.Fail(part, "schedule needs whole numbers with spaces between them, but has %s", spelling.Quote(word))
				return nil
			}
			failure.Schedule = append(failure.Schedule, choice)
		}
	}
	return failure
}
