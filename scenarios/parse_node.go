package scenarios

import (
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/spelling"
)

var (
	workerKeys = slices.Concat(specKeys, []string{"on_start", "on_shutdown", "backoff"})

	nodeShape    = &document.Shape{Name: "a node", Keys: slices.Concat(workerKeys, configKeys), Synonyms: flagSynonyms}
	startShape   = &document.Shape{Name: "an entry of on_start", Keys: []string{"after", "call", "result", "exit"}}
	stopShape    = &document.Shape{Name: "an entry of on_shutdown", Keys: []string{"after", "call", "result", "reason"}}
	backoffShape = &document.Shape{Name: "a backoff", Keys: []string{"min", "max", "factor", "jitter", "retry_first_start"}}

	startWords  = []string{"ok", "ignore", "error", "crash", "hang"} // by faults.StartResult
	stopWords   = []string{"obey", "hang"}
	calleeWords = []string{"parent", "root"} // by faults.Callee, from CallParent on
)

const (
	elixirIntensity = 3
	defaultFactor   = 2
)

func (r *scenarioReader) node(v *document.Value, depth int, root bool) *faults.Node {
	n, f := r.newNode(v, depth)
	f.Need("id")
	if root {
		n.Type = model.Supervisor
	}
	n.Spec = readSpec(r.Reader, f, "", n.Type)
	if n.Type == model.Supervisor {
		r.config(n, f, depth)
	} else if key := f.Other(workerKeys); key != "" && !root {
		r.Fail(f.Place(key), "%s is a worker, so it has no %s; add `type: supervisor`", spelling.Quote(n.ID), key)
	}
	for _, entry := range f.Get("on_start").List() {
		n.OnStart = append(n.OnStart, r.start(entry))
	}
	for _, entry := range f.Get("on_shutdown").List() {
		n.OnShutdown = append(n.OnShutdown, r.stop(entry))
	}
	n.Backoff = readBackoff(r.Reader, f.Get("backoff"))
	return n
}

func (r *scenarioReader) newNode(v *document.Value, depth int) (*faults.Node, document.Fields) {
	n := new(faults.Node)
	r.nodes[n] = v
	switch {
	case depth > maxDepth:
		r.Fail(v, "%s", tooDeep)
	case len(r.nodes) > maxNodes:
		r.Fail(v, "%s", tooManyNodes)
	}
	return n, r.Fields(v, nodeShape)
}

func (r *scenarioReader) config(n *faults.Node, f document.Fields, depth int) {
	defaults := defaultFlags
	if r.elixir {
		defaults.Intensity = elixirIntensity
		if f.Get("strategy") == nil {
			r.Fail(f.At, "%s needs a strategy, as Elixir's defaults have none; use %s", spelling.Quote(n.ID), spelling.Choice(strategyWords))
		}
	}
	n.Flags = readFlags(r.Reader, f, defaults)
	for _, child := range f.Get("children").List() {
		if r.Err() == nil {
			n.Children = append(n.Children, r.node(child, depth+1, false))
		}
	}
}

// reloadSpec reads what the init function of the supervisor with this id is to return.
func (r *scenarioReader) reloadSpec(v *document.Value, id string) *faults.Node {
	n, f := r.newNode(v, 1)
	n.Spec = faults.Supervisor(id).Spec
	if key := f.Other(append([]string{"id", "type"}, configKeys...)); key != "" {
		r.Fail(f.Place(key), "a reload cannot change the supervisor's own %s; its spec takes %s", key, spelling.Choice(configKeys))
	}
	switch given := readSpec(r.Reader, f, id, model.Supervisor); {
	case given.ID != id:
		r.Fail(f.Place("id"), "a reload cannot change the id %s; leave id out", spelling.Quote(id))
	case given.Type != model.Supervisor:
		r.Fail(f.Place("type"), "a reload cannot make a worker of a supervisor; leave type out")
	}
	r.config(n, f, 1)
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

func readBackoff(r *document.Reader, v *document.Value) *faults.Backoff {
	if v == nil {
		return nil
	}
	f := r.Fields(v, backoffShape)
	backoff := &faults.Backoff{
		Min:    r.Duration(f.Need("min"), "min", 0),
		Max:    r.Duration(f.Need("max"), "max", 0),
		Factor: defaultFactor,
		Jitter: r.Float(f.Get("jitter"), "jitter"),

		RetryFirstStart: r.Bool(f.Get("retry_first_start"), "retry_first_start"),
	}
	if factor := f.Get("factor"); factor != nil {
		backoff.Factor = r.Float(factor, "factor")
	}
	return backoff
}
