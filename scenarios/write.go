package scenarios

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Save writes a scenario to a file as [Marshal] does, atomically, and makes the folder if need be.
func Save(path string, s Scenario) error { return document.WriteFile(path, Marshal(s)) }

// Marshal returns a scenario as YAML, with a line for each worker and step and without the defaults. Siblings that differ
// only in a number take one entry. If the plan is valid and within the limits of a file, [Parse] gives the scenario back.
// The text holds no control characters but line ends.
func Marshal(s Scenario) []byte { return marshal(s, nil) }

// marshal writes each comment above its node.
func marshal(s Scenario, comments map[*faults.Node]string) []byte {
	w := yamlWriter{comments: maps.Clone(comments), each: map[*faults.Node]string{}, allFlags: s.Defaults != ""}
	w.line("", "version: "+strconv.Itoa(fileVersion))
	if s.Name != "" {
		w.line("", "name: "+yamlText(s.Name))
	}
	if s.Defaults != "" {
		w.line("", "defaults: "+s.Defaults)
	}
	if s.MaxStarts != 0 {
		w.line("", "max_starts: "+strconv.Itoa(s.MaxStarts))
	}
	w.line("", "tree:")
	root := ""
	if s.Tree != nil {
		root = s.Tree.ID
		w.comment("  ", s.Tree)
		w.node("  ", "  ", s.Tree, w.nodePairs(s.Tree, model.Supervisor))
	}
	claims := slices.DeleteFunc(slices.Clone(s.Properties), func(p property.Property) bool { return p.Check != nil })
	if len(claims) > 0 {
		w.line("", "properties:")
	}
	for _, claim := range claims {
		w.line("  - ", propertyPairs(claim).flow())
	}
	if len(s.Steps) > 0 {
		w.line("", "steps:")
	}
	for i := range s.Steps {
		w.line("  - ", w.stepPairs(&s.Steps[i], root).flow())
	}
	w.expect(s.Expect)
	w.failure(s.Failure)
	return w.Bytes()
}

type yamlWriter struct {
	bytes.Buffer
	comments map[*faults.Node]string
	each     map[*faults.Node]string // of the entries that stand for several siblings
	allFlags bool
}

func (w *yamlWriter) line(prefix, text string) {
	w.WriteString(prefix)
	w.WriteString(text)
	w.WriteByte('\n')
}

func (w *yamlWriter) comment(indent string, n *faults.Node) {
	for line := range strings.Lines(w.comments[n]) {
		w.line(indent+"# ", spelling.Plain(strings.TrimSpace(line)))
	}
}

// node writes a block whose first line begins with first, and the others with indent.
func (w *yamlWriter) node(first, indent string, n *faults.Node, own pairs) {
	for _, pair := range own {
		w.line(first, pair)
		first = indent
	}
	if len(n.Children) > 0 {
		w.line(indent, "children:")
	}
	for _, child := range w.folded(n.Children) {
		w.comment(indent+"  ", child)
		if child == nil || len(child.Children) == 0 {
			w.line(indent+"  - ", w.flowNode(child))
		} else {
			w.node(indent+"  - ", indent+"    ", child, w.nodePairs(child, model.Worker))
		}
	}
}

func (w *yamlWriter) expect(lines []string) {
	switch {
	case lines == nil:
	case len(lines) == 0:
		w.line("", "expect: []")
	default:
		w.line("", "expect:")
		for _, line := range lines {
			w.line("  - ", yamlLine(line))
		}
	}
}

func (w *yamlWriter) failure(f *Failure) {
	if f == nil {
		return
	}
	var p pairs
	p.addIf(f.Impl != "", "impl", yamlText(f.Impl))
	p.addIf(f.Rule != "", "rule", yamlText(f.Rule))
	p.add("seed", `"`+strconv.FormatUint(f.Seed, 10)+`"`) // many JSON readers round a number of this size
	p.addIf(f.Digest != "", "digest", yamlText(f.Digest))
	// The schedule is one string, because a list of a million choices is slow to read.
	const perLine = 40
	var rows []string
	for row := range slices.Chunk(f.Schedule, perLine) {
		rows = append(rows, strings.Join(spellAll(row, strconv.Itoa), " "))
	}
	p.addIf(len(rows) > 0, "schedule", `"`+strings.Join(rows, "\n    ")+`"`)
	w.line("", "failure:")
	for _, pair := range p {
		w.line("  ", pair)
	}
}

// nodePairs spells all of a node but its children.
func (w *yamlWriter) nodePairs(n *faults.Node, implied model.Type) (p pairs) {
	p.add("id", yamlText(n.ID))
	p.addIf(w.each[n] != "", "each", w.each[n])
	p.addIf(n.Type != implied, "type", n.Type.String())
	p.addIf(n.Name != "", "name", yamlText(n.Name))
	p.addIf(n.MaybeNamed, "maybe_named", "true")
	p.addIf(n.Restart != model.Permanent, "restart", n.Restart.String())
	p.addIf(n.Shutdown != n.Type.DefaultShutdown(), "shutdown", shutdownText(n.Shutdown))
	p.addIf(n.Significant, "significant", "true")
	p.addIf(n.AsyncStart, "async_start", "true")
	p.addIf(n.StartTimeout != 0, "start_timeout", spelling.Duration(n.StartTimeout))
	p.addIf(n.Exclusive, "exclusive", "true")
	for key, paths := range n.Dependencies() {
		p.addIf(len(*paths) > 0, key, flowList(*paths, yamlText))
	}
	p.addIf(n.StartedBy != "", "started_by", yamlText(n.StartedBy))
	p.addIf(n.Instances != 0, "instances", strconv.Itoa(n.Instances))
	p.addIf(n.SkipLint, "lint", "false")
	p.addIf(n.Replaced, "replaced", "true")
	p.addIf(n.Links, "links", "true")
	if n.Type == model.Supervisor && !n.Links {
		p = append(p, w.flagPairs(n.Flags)...)
	}
	p.addIf(len(n.OnStart) > 0, "on_start", flowList(n.OnStart, startText))
	p.addIf(len(n.OnShutdown) > 0, "on_shutdown", flowList(n.OnShutdown, stopText))
	if b := n.Backoff; n.HasBackoff() {
		var backoff pairs
		backoff.add("min", spelling.Duration(b.Min))
		backoff.add("max", spelling.Duration(b.Max))
		backoff.addIf(b.Factor != defaultFactor, "factor", floatText(b.Factor))
		backoff.addIf(b.Jitter != 0, "jitter", floatText(b.Jitter))
		backoff.addIf(b.RetryFirstStart, "retry_first_start", "true")
		backoff.addIf(b.Forever, "forever", "true")
		p.add("backoff", backoff.flow())
	}
	return p
}

func (w *yamlWriter) flagPairs(f model.Flags) (p pairs) {
	p.addIf(w.allFlags || f.Strategy != model.OneForOne, "strategy", f.Strategy.String())
	p.addIf(w.allFlags || f.Intensity != model.DefaultIntensity, "intensity", strconv.Itoa(f.Intensity))
	p.addIf(w.allFlags || f.Period != model.DefaultPeriod, "period", spelling.Duration(f.Period))
	p.addIf(f.AutoShutdown != model.Never, "auto_shutdown", f.AutoShutdown.String())
	p.addIf(f.MaxChildren != 0, "max_children", strconv.Itoa(f.MaxChildren))
	return p
}

func (w *yamlWriter) flowNode(n *faults.Node) string {
	if n == nil {
		return "null"
	}
	return w.withChildren(w.nodePairs(n, model.Worker), n).flow()
}

func (w *yamlWriter) withChildren(p pairs, n *faults.Node) pairs {
	p.addIf(len(n.Children) > 0, "children", flowList(w.folded(n.Children), w.flowNode))
	return p
}

func calleeText(c faults.Callee) string {
	return [...]string{"", "parent", "root", "invalid"}[min(c, faults.CallRoot+1)]
}

func startText(s faults.Start) string {
	result := s.Result.String()
	if s == (faults.Start{Result: s.Result}) {
		return result
	}
	var p pairs
	p.addIf(s.After != 0, "after", spelling.Duration(s.After))
	p.addIf(s.Call != faults.CallNobody, "call", calleeText(s.Call))
	p.addIf(s.Result != faults.StartOK, "result", result)
	p.addIf(s.Exit != "", "exit", yamlText(string(s.Exit)))
	return p.flow()
}

func stopText(s faults.Stop) string {
	result := "obey"
	if s.Hang {
		result = "hang"
	}
	if s == (faults.Stop{Hang: s.Hang}) {
		return result
	}
	var implied model.Reason
	if s.After != 0 {
		implied = model.ReasonShutdown
	}
	var p pairs
	p.addIf(s.After != 0, "after", spelling.Duration(s.After))
	p.addIf(s.Call != faults.CallNobody, "call", calleeText(s.Call))
	p.addIf(s.Hang || (s.Reason == "" && implied != ""), "result", result)
	p.addIf(s.Reason != "" && s.Reason != implied, "reason", yamlText(string(s.Reason)))
	return p.flow()
}

func (w *yamlWriter) stepPairs(s *faults.Step, root string) (p pairs) {
	form := cmp.Or(formOf(s.Do), &stepForm{})
	stop := s.Do == faults.DoStop
	p.add("do", s.Do.String())
	p.addIf(form.Takes("child"), "child", yamlText(s.Path))
	p.addIf(form.Takes("sup") && (!stop || s.Path != root), "sup", yamlText(s.Path))
	switch {
	case s.Do == faults.DoReload && s.Result != faults.StartOK:
		p.add("result", s.Result.String())
	case s.Do == faults.DoReload && s.Spec != nil:
		p.add("spec", w.withChildren(w.flagPairs(s.Spec.Flags), s.Spec).flow())
	case s.Do == faults.DoStartChild && s.Spec != nil:
		p.add("spec", w.flowNode(s.Spec))
	case form.Takes("id"):
		p.add("id", yamlText(s.ID))
	}
	p.addIf(form.Takes("reason") && (!stop || s.Reason != model.ReasonShutdown), "reason", yamlText(string(s.Reason)))
	p.addIf(form.Takes("for"), "for", spelling.Duration(s.For))
	p.addIf(form.Takes("from") && s.From != "", "from", yamlText(s.From))
	p.addIf(form.Takes("at_boot") && s.AtBoot, "at_boot", "true")
	p.addIf(s.Race, "settle", "false")
	return p
}
