package simpler

import (
	"slices"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// durations points at every positive duration of the draft that may be edited.
func (d *draft) durations(keepSpecs bool) []*time.Duration {
	var all []*time.Duration
	for _, n := range d.nodes {
		if !keepSpecs {
			if n.Shutdown != n.Type.DefaultShutdown() {
				all = append(all, (*time.Duration)(&n.Shutdown))
			}
			if n.Period != model.DefaultPeriod {
				all = append(all, &n.Period)
			}
		}
		for i := range n.OnStart {
			all = append(all, &n.OnStart[i].After)
		}
		for i := range n.OnShutdown {
			all = append(all, &n.OnShutdown[i].After)
		}
	}
	for i := range d.Steps {
		all = append(all, &d.Steps[i].For)
	}
	return slices.DeleteFunc(all, func(p *time.Duration) bool { return *p <= 0 })
}

// simplifyDurations makes durations rounder and shorter. Equal ones change together, because a failure
// often hangs on their being equal, as when a child exits at the very instant of its timeout.
func (e *Edits) simplifyDurations(d *draft, keepSpecs bool) {
	var values []time.Duration
	for _, p := range d.durations(keepSpecs) {
		values = append(values, *p)
	}
	slices.Sort(values)
	for _, old := range slices.Compact(values) {
		for _, simple := range rounder(old) {
			e.add(func(d *draft) {
				for _, p := range d.durations(keepSpecs) {
					if *p == old {
						*p = simple
					}
				}
			})
		}
	}
	for _, group := range e.steps.groups() {
		if step := d.Steps[group[0]]; step.Do == faults.DoWait || step.Do == faults.DoOutage {
			for _, simple := range rounder(step.For) {
				e.onSteps(d, group, func(s *faults.Step) { s.For = simple })
			}
		}
	}
}

// rounder lists durations that may do in place of d, the simplest first.
func rounder(d time.Duration) []time.Duration {
	unit := time.Duration(1)
	for unit <= d/10 {
		unit *= 10
	}
	var all []time.Duration
	for _, candidate := range []time.Duration{time.Millisecond, unit / 10, unit / 5, unit * 3 / 10, unit / 2, unit, d / 2 / unit * unit, d / unit * unit, d/unit*unit + unit} {
		if candidate > 0 && weigh(candidate).less(weigh(d)) && !slices.Contains(all, candidate) {
			all = append(all, candidate)
		}
	}
	return all
}

// weight orders durations: fewer digits first, and then nearer to a millisecond.
type weight struct{ digits, distance int64 }

func weigh(d time.Duration) weight {
	w := weight{distance: int64((d - time.Millisecond).Abs())}
	for d > 0 && d%10 == 0 {
		d /= 10
	}
	for ; d > 0; d /= 10 {
		w.digits++
	}
	return w
}

func (w weight) less(other weight) bool {
	return w.digits < other.digits || w.digits == other.digits && w.distance < other.distance
}
