package adapter

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

func (p *proc) dead() bool { return p != nil && p.phase >= exited }

func (p *proc) orphan() bool {
	for ; p != nil; p = p.parent {
		if p.parent.dead() {
			return true
		}
	}
	return false
}

// underWay reports whether a start, a stop or a call holds off quiet. Those of orphans do not.
func (t *transcript) underWay() bool {
	for p := range t.working {
		if !p.orphan() {
			return true
		}
	}
	for c := range t.waiting {
		amongOrphans := c.caller.orphan() && c.callee.orphan() && !c.callee.dead()
		if !c.caller.dead() && !amongOrphans {
			return true
		}
	}
	return false
}

// patience is the longest that any timer of a script or a supervisor could still run.
// A silence that outlasts it will not end.
func (t *transcript) patience() time.Duration {
	blocked := map[*proc]bool{}
	for c := range t.waiting {
		blocked[c.caller] = true
	}
	var longest time.Duration
	for p := range t.live {
		_, working := t.working[p]
		if p.phase == starting {
			for _, entry := range p.node.OnStart {
				longest = max(longest, entry.After)
			}
			continue
		}
		if working {
			for _, entry := range p.node.OnShutdown {
				longest = max(longest, entry.After)
			}
		}
		// A supervisor, or a worker in a call, may have been told to stop with no event to show it.
		if p.parent != nil && (working || blocked[p] || p.node.Type == model.Supervisor) {
			longest = max(longest, t.longestShutdown(p))
		}
	}
	return wholeMilliseconds(longest).duration()
}

// longestShutdown covers the specs that reloads may have given the process. The policies that set no timer are negative.
func (t *transcript) longestShutdown(p *proc) time.Duration {
	longest := p.node.Shutdown
	for _, step := range t.script.steps {
		if step.Do != faults.DoReload || step.Spec == nil || step.Path != p.parent.path {
			continue
		}
		for _, child := range step.Spec.Children {
			if child.ID == p.node.ID || step.Spec.Strategy == model.Pool {
				longest = max(longest, child.Shutdown)
			}
		}
	}
	return time.Duration(longest)
}
