package scenarios

import (
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

var (
	workerKeys = slices.Concat(specKeys, []string{"on_start", "on_shutdown", "backoff", "maybe_named", "async_start", "start_timeout", "exclusive",
		"needs", "needs_at_start", "ends_with", "ends_at_stop", "started_by", "instances", "replaced", "links", "each", "lint"})

	nodeShape  = &document.Shape{Name: "a node", Keys: slices.Concat(workerKeys, configKeys), Synonyms: flagSynonyms}
	startShape = &document.Shape{Name: "an entry of on_start", Keys: []string{"after", "call", "result", "exit"}}
	stopShape  = &document.Shape{Name: "an entry of on_shutdown", Keys: []string{"after", "call", "result", "reason"}}

	stopWords   = []string{"obey", "hang"}
	calleeWords = []string{"parent", "root"} // by faults.Callee, from CallParent on
)

const elixirIntensity = 3

// scope is what the reading of a node takes from those above it.
type scope struct {
	root    bool
	ids     []string    // of the nodes above, before any fact
	numbers []binding   // of the entries with each above, the outermost first
	facts   []*factTrie // those whose paths fit so far
}

// of returns the scope of a key. A fact has no placeholders, so it means the same however the tree is folded.
func (s scope) of(f document.Fields, key string) scope {
	if f.LaidOver(key) {
		s.numbers = nil
	}
	return s
}

// onlyNode reads a node that has no siblings.
func (r *scenarioReader) onlyNode(v *document.Value, in scope) *faults.Node {
	f := r.Fields(v, nodeShape)
	if f.Get("each") != nil {
		r.Fail(f.Place("each"), "each is for an entry of children, and this node has no siblings; remove it")
	}
	return r.node(f, in)
}

func (r *scenarioReader) node(f document.Fields, in scope) *faults.Node {
	root := in.root
	f, in = r.amend(f, in)
	in.root = false
	n := r.newNode(f, len(in.ids))
	f.Need("id")
	flags := f.Others(workerKeys)
	if root {
		n.Type = model.Supervisor
	}
	n.Spec = readSpec(r.Reader, f, "", n.Type)
	n.ID, n.Name = in.of(f, "id").fill(n.ID), in.of(f, "name").fill(n.Name)
	if root {
		r.rootID = n.ID
	}
	n.Links, n.Replaced = r.Bool(f.Get("links"), "links"), r.Bool(f.Get("replaced"), "replaced")
	switch {
	case n.Type == model.Supervisor:
		r.config(n, f, in)
	case len(flags) > 0 && !root:
		if !f.Faulty("type") {
			r.Fail(f.Place(flags[0]), "%s is a worker, so it has no %s; add `type: supervisor`", spelling.Quote(n.ID), flags[0])
		}
		n.Type = model.Supervisor // as was likely meant, so that the mistakes below it are found too
		r.config(n, f, in)
	}
	r.unsure = r.unsure || f.Faulty("id") || strings.Contains(n.ID, "/") || slices.ContainsFunc([]string{"type", "strategy", "children"}, f.Unread)
	for _, entry := range f.Get("on_start").List() {
		n.OnStart = append(n.OnStart, r.start(entry))
	}
	for _, entry := range f.Get("on_shutdown").List() {
		n.OnShutdown = append(n.OnShutdown, r.stop(entry))
	}
	n.Backoff = readBackoff(r.Reader, f.Get("backoff"))
	n.MaybeNamed, n.AsyncStart = r.Bool(f.Get("maybe_named"), "maybe_named"), r.Bool(f.Get("async_start"), "async_start")
	n.StartTimeout, n.Exclusive = r.span(f.Get("start_timeout"), "start_timeout"), r.Bool(f.Get("exclusive"), "exclusive")
	path := func(v *document.Value, key string) string {
		if f.LaidOver(key) {
			return in.ownPath(r.path(v, key))
		}
		return in.fill(r.path(v, key))
	}
	for key, paths := range n.Dependencies() {
		for _, item := range f.Get(key).List() {
			*paths = append(*paths, path(item, key))
		}
	}
	n.StartedBy, n.Instances = path(f.Get("started_by"), "started_by"), r.positive(f.Get("instances"), "instances")
	n.SkipLint = f.Get("lint") != nil && !r.Bool(f.Get("lint"), "lint")
	r.warnOfNode(n, f, root)
	return n
}

func (r *scenarioReader) newNode(f document.Fields, depth int) *faults.Node {
	n := new(faults.Node)
	switch r.nodes[n] = f; {
	case depth > maxDepth:
		r.FailAt(int(f.At.Line), "%s", tooDeep)
	case len(r.nodes) > maxNodes:
		r.FailAt(int(f.At.Line), "%s", tooManyNodes)
	}
	return n
}

func (r *scenarioReader) config(n *faults.Node, f document.Fields, in scope) {
	defaults := defaultFlags
	if n.Links {
		defaults.Intensity = 0
	} else if r.elixir {
		defaults.Intensity = elixirIntensity
		f.Require("strategy", "%s needs a strategy, as Elixir's defaults have none; use %s", spelling.Quote(n.ID), spelling.Choice(strategyWords))
	}
	n.Flags = readFlags(r.Reader, f, defaults)
	for _, child := range f.Get("children").List() {
		if !r.Stopped() {
			n.Children = append(n.Children, r.siblings(child, in.of(f, "children"))...)
		}
	}
}

// reloadSpec reads what the init function of the supervisor with this id is to return.
func (r *scenarioReader) reloadSpec(v *document.Value, id string) *faults.Node {
	f := r.Fields(v, nodeShape)
	n := r.newNode(f, 1)
	n.Spec = faults.Supervisor(id).Spec
	for _, key := range f.Others(append([]string{"id", "type"}, configKeys...)) {
		r.Fail(f.Place(key), "a reload cannot change the supervisor's own %s; its spec takes %s", key, spelling.Choice(configKeys))
	}
	switch given := readSpec(r.Reader, f, id, model.Supervisor); {
	case given.ID != id:
		r.Fail(f.Place("id"), "a reload cannot change the id %s; leave id out", spelling.Quote(id))
	case given.Type != model.Supervisor:
		r.Fail(f.Place("type"), "a reload cannot make a worker of a supervisor; leave type out")
	}
	r.config(n, f, scope{ids: []string{id}})
	return n
}

func (r *scenarioReader) start(v *document.Value) faults.Start {
	if v.Kind != document.Map {
		return faults.Start{Result: faults.StartResult(r.Word(v, startShape.Name, startWords))}
	}
	f := r.Fields(v, startShape)
	return faults.Start{
		After:  r.Duration(f.Get("after"), "after", 0),
		Call:   r.callee(f.Get("call")),
		Result: faults.StartResult(r.Word(f.Get("result"), "result", startWords)),
		Exit:   readReason(r.Reader, f.Get("exit"), "exit"),
	}
}

func (r *scenarioReader) stop(v *document.Value) faults.Stop {
	if v.Kind != document.Map {
		return faults.Stop{Hang: r.Word(v, stopShape.Name, stopWords) == 1}
	}
	f := r.Fields(v, stopShape)
	stop := faults.Stop{
		After:  r.Duration(f.Get("after"), "after", 0),
		Call:   r.callee(f.Get("call")),
		Hang:   r.Word(f.Get("result"), "result", stopWords) == 1,
		Reason: readReason(r.Reader, f.Get("reason"), "reason"),
	}
	switch hasResult := f.Get("result") != nil; {
	case hasResult && stop.Reason != "":
		r.Fail(f.Place("reason"), "%s has a result or a reason, not both; remove one", stopShape.Name)
	case !hasResult && stop.Reason == "" && f.Get("after") != nil:
		stop.Reason = model.ReasonShutdown
	}
	return stop
}

func (r *scenarioReader) callee(v *document.Value) faults.Callee {
	if v == nil {
		return faults.CallNobody
	}
	return faults.CallParent + faults.Callee(r.Word(v, "call", calleeWords))
}
