package scenarios

import (
	"cmp"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// warnOfNode names the keys of a node that can have no effect. They are harmless, and so no errors.
func (r *scenarioReader) warnOfNode(n *faults.Node, f document.Fields, root bool) {
	useless := func(is bool, key, why string) {
		if is && f.Get(key) != nil && !f.Beneath(key) { // the next import would bring that key back
			r.Warn(f.Place(key), "%s has no effect on %s: %s; remove it", key, spelling.Quote(n.ID), why)
		}
	}
	for _, key := range []string{"restart", "shutdown", "significant", "start_timeout", "exclusive"} {
		useless(root, key, "only a parent reads it, and the root has none")
	}
	useless(!n.ActsAsWorker(), "on_shutdown", "a supervisor follows no stop script")
	useless(n.Strategy != model.Pool && n.MaxChildren == 0, "max_children", "it is no pool")
	useless(n.Name == "", "name", "it is empty")
	useless(n.Name != "", "maybe_named", "it has a name")
	useless(n.Type == model.Supervisor, "async_start", "a supervisor has started when its children have")
	useless(n.Restart == model.Temporary && n.HasBackoff() && !n.Backoff.RetryFirstStart && !r.saved, "backoff", "a temporary child is never restarted")
	if root && len(n.OnStart) > 1 && !r.saved {
		r.Warn(f.Place("on_start"), "the root is started once, so only the first entry of its on_start has an effect")
	}
	if name := f.Get("name"); name != nil && name.Kind == document.Null {
		r.Warn(name, "name: %s registers the name %s; for none, leave the key out", name.Text, spelling.Quote(name.Text))
	}
}

// warnOfStep does so for a step.
func (r *scenarioReader) warnOfStep(s faults.Step, f document.Fields) {
	if r.elixir && s.Do == faults.DoCountChildren && r.isPool(s.Path) {
		r.Warn(f.At, "sup counts a pool's specs as OTP does, which is 1, where Elixir's DynamicSupervisor counts one for each child; "+
			"for Elixir's own count, play this with --impl elixir")
	}
	if s.Do == faults.DoOutage && s.For == 0 {
		r.Warn(f.Place("for"), "an outage of no time has no effect; give it a length")
	}
}

// isPool reports whether a path names a pool of the tree as it starts.
func (r *scenarioReader) isPool(path string) bool {
	g := r.root
	for _, id := range strings.Split(path, "/")[1:] {
		if g = cmp.Or(g.index()[templateKey], g.index()[id]); g == nil {
			return false
		}
	}
	return g.kinds&canBePool != 0
}
