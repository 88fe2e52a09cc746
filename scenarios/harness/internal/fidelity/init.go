package fidelity

import (
	"sort"

	"github.com/supsim/supsim/faults"
)

// checkInits holds a supervisor's init to its start script, and to the reloads at its path.
func (c *checker) checkInits(p *process, node *faults.Node) *mismatch {
	for n, event := range p.inits {
		var m *mismatch
		if n == 0 {
			m = c.checkResult(p, node.StartAt(p.attempt), event)
		} else {
			m = c.checkReloadResult(p, event)
		}
		if m == nil && c.events[event].Config != nil {
			m = c.checkConfig(p, node, event)
		}
		if m != nil {
			return m
		}
	}
	return nil
}

// reloadsBefore returns the reloads at a supervisor's path that may have been played before an event.
func reloadsBefore(p *process, event int) []*step {
	reloads := p.place.reloads
	return reloads[:sort.Search(len(reloads), func(i int) bool { return reloads[i].after > event })]
}

// inForce reports whether the last of some reloads had surely set init by the time that it ran.
func inForce(reloads []*step, p *process, event int) bool {
	s := reloads[len(reloads)-1]
	if s.event > event || s.From != "" && !s.alone { // players differ on a reload whose caller is gone
		return false
	}
	// An init that a start or an earlier reload has begun may be reported after this reload's call.
	racing := event == p.inits[0] || len(reloads) > 1 && reloads[len(reloads)-2].before > event
	return s.before < event || !racing
}

func (c *checker) checkReloadResult(p *process, event int) *mismatch {
	for reloads := reloadsBefore(p, event); len(reloads) > 0; reloads = reloads[:len(reloads)-1] {
		s := reloads[len(reloads)-1]
		if s.Result.Seen() == c.events[event].Result {
			break
		}
		if inForce(reloads, p, event) {
			return &mismatch{s.String() + " has init return " + s.Result.String(), c.describe(event),
				"on set_init, keep the result for the reloads at that path"}
		}
	}
	return nil
}

func (c *checker) checkConfig(p *process, node *faults.Node, event int) *mismatch {
	config := c.events[event].Config
	wrong := func(asked, fix string) *mismatch {
		return &mismatch{asked, c.describe(event) + ", with other flags or children", fix}
	}
	for reloads := reloadsBefore(p, event); len(reloads) > 0; reloads = reloads[:len(reloads)-1] {
		switch s := reloads[len(reloads)-1]; {
		case s.Result != faults.StartOK || s.Spec == nil:
		case sameConfig(s.Spec, config):
			return nil
		case inForce(reloads, p, event):
			return wrong(s.String()+" gives init new flags and children", "after set_init, have every init at that path return its tree, and report that node")
		}
	}
	if sameConfig(node, config) {
		return nil
	}
	return wrong("init of "+p.place.path+" returns the flags and children of its own node", "have init return those, and report that node in inited")
}
