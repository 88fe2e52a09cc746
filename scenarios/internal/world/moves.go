package world

import (
	"fmt"
	"slices"
	"time"

	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/sim/simgo"
)

// move is something that the search may do to a run: an action, a fault that is switched, a crash or an outage.
type move struct {
	inspection.Count // of the times that it has had an effect
	verb             inspection.Verb
	name             string

	action func()

	set          func(on bool)
	on, isSet    bool // what the search wants, and what set was last told
	pending      int  // calls of set that are under way or still to come
	countsItself bool
	calls        simgo.Order

	fault  property.Fault
	outage *simgo.Timer // that ends it, while it lasts
}

func (r *Run) add(kind string, m *move) {
	if m.Name = kind + " " + m.name; r.find(m.verb, m.name) != nil {
		r.refuse("the %s is declared twice: give each a name of its own, and each path one fault of a kind", m.Name)
	}
	r.moves = append(r.moves, m)
}

func (r *Run) find(verb inspection.Verb, name string) *move {
	if verb == inspection.SwitchOff {
		verb = inspection.SwitchOn
	}
	if i := slices.IndexFunc(r.moves, func(m *move) bool { return m.verb == verb && m.name == name }); i >= 0 {
		return r.moves[i]
	}
	return nil
}

// Action lets the search call f.
func (r *Run) Action(name string, f func()) {
	if f == nil {
		r.refuse("the action %q is nil: give a func()", name)
	}
	r.add("action", &move{verb: inspection.Act, name: name, action: f})
}

// Fault lets the search switch a fault on and off.
func (r *Run) Fault(name string, set func(on bool)) {
	if set == nil {
		r.refuse("the fault %q is nil: give a func(on bool)", name)
	}
	r.add("fault", &move{verb: inspection.SwitchOn, name: name, set: set})
}

// Inject lets the search play a fault of a tree.
func (r *Run) Inject(f property.Fault) {
	switch {
	case f.StartTime < 0 || min(f.Outage, time.Duration(f.Crashes)) != 0 || f.Outage == 0 && f.Crashes == 0:
		r.refuse("%q is no fault: an outage needs a positive time, and crashes a count of 1 or more", f)
	case f.Boot && (f.Outage == 0 || len(r.roots) > 0):
		r.refuse("%q cannot be played: only an outage can come at the boot, and it is injected before Supervise", f)
	case f.Boot:
		r.injectAtBoot(f)
	case f.Outage > 0:
		r.add("outage of", &move{verb: inspection.Outage, name: f.Path, fault: f})
	default:
		r.add("crash of", &move{verb: inspection.Crash, name: f.Path, fault: f})
	}
}

// injectAtBoot begins the outage in half of the runs. It is no step, so the script holds it among the drawn values.
func (r *Run) injectAtBoot(f property.Fault) {
	m := &move{name: f.Path, fault: f}
	if r.add("outage at the boot of", m); r.Int(m.Name, 0, 1) == 1 {
		lasts := time.Duration(r.Int("its milliseconds", 1, int(max(f.Outage.Milliseconds(), 1)))) * time.Millisecond
		m.outage = simgo.AfterFunc(min(lasts, f.Outage), func() { r.endOutage(m) })
	}
}

// play plays a step at once. One that the body does not allow does nothing, as a saved script may be older than the body.
func (r *Run) play(step inspection.Step) {
	r.result.Script.Steps = append(r.result.Script.Steps, step)
	switch m := r.find(step.Do, step.Name); {
	case step.Do == inspection.AbortBoot:
		r.abortBoot()
	case step.Do == inspection.Calm:
		r.announce("calm: no fault from here on")
		r.calm()
	case step.Do == inspection.Stop:
		r.announce("stop")
		r.stopping = true
	case m != nil && r.playMove(m, step):
		r.disturbed = true
	}
}

func (r *Run) announce(text string) { r.timeline.add(line{text: text, step: true}) }

// playMove reports whether the step has had an effect.
func (r *Run) playMove(m *move, step inspection.Step) bool {
	switch step.Do {
	case inspection.Act:
		r.announce(m.Name)
		r.acting++
		simgo.Go(func() {
			defer func() { r.acting-- }()
			m.action()
		})
	case inspection.SwitchOn, inspection.SwitchOff:
		// A fault tests nothing once the body has waited for all that it started.
		felt := simgo.NumGoroutine() > r.switching || slices.ContainsFunc(r.moves, func(m *move) bool { return m.action != nil })
		if r.switchTo(m, step.Do == inspection.SwitchOn); !m.on || !felt || m.countsItself {
			return true
		}
	default:
		if !r.injects(m, step) {
			return false
		}
	}
	m.N++
	return true
}

// injects plays a crash, or the crash that an outage begins with.
func (r *Run) injects(m *move, step inspection.Step) bool {
	victims := r.processesAt(m.name)
	if len(victims) == 0 || m.N >= m.limit() {
		return false
	}
	if step.Do == inspection.Crash {
		victims = victims[step.Instance%len(victims):][:1]
		r.announce("crash " + victims[0].path)
	} else {
		lasts := min(step.For, m.fault.Outage)
		r.announce(fmt.Sprint(m.Name, " for ", lasts))
		m.outage = simgo.AfterFunc(lasts, func() { r.endOutage(m) })
	}
	for _, p := range victims {
		p.crash()
	}
	return true
}

// limit is how often a fault of a tree may be played.
func (m *move) limit() int64 { return int64(max(m.fault.Crashes, 1)) }

func (r *Run) endOutage(m *move) {
	if timer := m.outage; timer != nil {
		m.outage = nil
		r.announce(m.Name + " ends")
		timer.Stop()
	}
}

// switchTo has set called on a goroutine, as it may wait. The calls of one fault come one after another.
func (r *Run) switchTo(m *move, on bool) {
	if m.on == on {
		return
	}
	if m.on = on; on {
		r.announce(m.Name + " on")
	} else {
		r.announce(m.Name + " off")
	}
	if m.pending++; m.pending > 1 {
		return
	}
	r.switching++
	simgo.Go(func() {
		defer m.calls.Publish()
		for m.calls.Acquire(); m.pending > 0; m.pending-- {
			m.isSet = !m.isSet
			m.set(m.isSet)
		}
		r.switching--
	})
}

func (r *Run) endFaults() {
	for _, m := range r.moves {
		r.switchTo(m, false)
		r.endOutage(m)
	}
	r.mustEnd(func() bool { return r.switching == 0 }, "the function of a fault never returns")
}
