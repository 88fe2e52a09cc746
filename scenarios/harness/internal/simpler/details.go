package simpler

import (
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// plainCrash is the reason that every other crash is simplified to.
const plainCrash model.Reason = "boom"

// onNodes adds an edit of alike nodes, if it would change them as they are now.
func (e *Edits) onNodes(d *draft, group []int, change func(*faults.Node)) {
	before := *d.nodes[group[0]]
	before.Children = nil
	after := before.Clone()
	if change(after); !sameNode(&before, after) {
		e.add(func(d *draft) {
			for _, i := range group {
				change(d.nodes[i])
			}
		})
	}
}

func (e *Edits) simplifySpecs(d *draft) {
	for _, group := range e.nodes.groups() {
		n := d.nodes[group[0]]
		on := func(change func(*faults.Node)) { e.onNodes(d, group, change) }
		on(func(n *faults.Node) { n.Restart, n.Significant = model.Permanent, false })
		if n.Significant {
			on(func(n *faults.Node) { n.Significant = false })
		}
		if n.Restart == model.Temporary {
			on(func(n *faults.Node) { n.Restart = model.Transient })
		}
		on(func(n *faults.Node) { n.Shutdown = n.Type.DefaultShutdown() })
		on(func(n *faults.Node) { n.Name = "" })
		on(func(n *faults.Node) { n.Backoff = model.Backoff{} })
		if n.HasBackoff() {
			on(onBackoff(func(b *model.Backoff) { b.Jitter = 0 }))
			on(onBackoff(func(b *model.Backoff) { b.RetryFirstStart = false }))
			on(onBackoff(func(b *model.Backoff) { b.Forever = false }))
			on(onBackoff(func(b *model.Backoff) { b.Factor = plainFactor }))
		}
		if n.Type != model.Supervisor {
			continue
		}
		if n.Strategy != model.Pool {
			on(func(n *faults.Node) { n.Strategy = model.OneForOne })
		}
		on(func(n *faults.Node) { n.AutoShutdown = model.Never })
		on(func(n *faults.Node) { n.Period = model.DefaultPeriod })
		for _, intensity := range slices.Compact([]int{model.DefaultIntensity, 0, 2, min(n.Intensity/2, len(d.nodes)*len(d.Steps)), max(n.Intensity-1, 0)}) {
			on(func(n *faults.Node) { n.Intensity = intensity })
		}
		for _, limit := range slices.Compact([]int{0, min(n.MaxChildren, 1), max(n.MaxChildren-1, 0)}) {
			on(func(n *faults.Node) { n.MaxChildren = limit })
		}
	}
}

func (e *Edits) simplifyScripts(d *draft) {
	for _, group := range e.nodes.groups() {
		n := d.nodes[group[0]]
		on := func(change func(*faults.Node)) { e.onNodes(d, group, change) }
		on(func(n *faults.Node) { n.OnStart = nil })
		on(func(n *faults.Node) { n.OnShutdown = nil })
		if len(n.OnStart) > 1 && len(n.OnShutdown) > 1 {
			// Both scripts count the same attempts, so with an attempt fewer both must shift.
			on(func(n *faults.Node) { n.OnStart, n.OnShutdown = without(n.OnStart, 0), without(n.OnShutdown, 0) })
		}
		simplifyScript(n.OnStart, on, func(n *faults.Node) *[]faults.Start { return &n.OnStart }, simplerStarts)
		simplifyScript(n.OnShutdown, on, func(n *faults.Node) *[]faults.Stop { return &n.OnShutdown }, simplerStops)
	}
}

func simplifyScript[T comparable](script []T, on func(func(*faults.Node)), of func(*faults.Node) *[]T, changes []func(*T)) {
	if len(script) > 1 {
		for _, entry := range script {
			on(func(n *faults.Node) { *of(n) = []T{entry} })
		}
		for i := len(script) - 1; i >= 0; i-- {
			on(func(n *faults.Node) { *of(n) = without(*of(n), i) })
		}
	}
	for i := range script {
		for _, change := range changes {
			on(func(n *faults.Node) {
				if script := *of(n); i < len(script) {
					change(&script[i])
				}
			})
		}
	}
}

func without[T any](script []T, i int) []T {
	if i >= len(script) {
		return script
	}
	return slices.Delete(script, i, i+1)
}

var simplerStarts = []func(*faults.Start){
	func(s *faults.Start) { *s = faults.Start{} },
	func(s *faults.Start) { s.After = 0 },
	func(s *faults.Start) { s.Call = faults.CallNobody },
	func(s *faults.Start) { s.Call = min(s.Call, faults.CallParent) },
	func(s *faults.Start) { s.Exit = "" },
	func(s *faults.Start) { s.Exit = plainer(s.Exit) },
	func(s *faults.Start) { s.Result = faults.StartOK },
	func(s *faults.Start) { s.Result = min(s.Result, faults.StartError) },
}

var simplerStops = []func(*faults.Stop){
	func(s *faults.Stop) { *s = faults.Stop{} },
	func(s *faults.Stop) { *s = faults.Stop{Hang: s.Hang || s.After > 0} },
	func(s *faults.Stop) { s.After = 0 },
	func(s *faults.Stop) { s.Call = faults.CallNobody },
	func(s *faults.Stop) { s.Call = min(s.Call, faults.CallParent) },
	func(s *faults.Stop) { s.Reason = "" },
	func(s *faults.Stop) { s.Reason = plainer(s.Reason) },
}

func plainer(reason model.Reason) model.Reason {
	if reason == "" {
		return ""
	}
	return plainCrash
}

func (e *Edits) simplifySteps(d *draft) {
	for _, group := range e.steps.groups() {
		step := d.Steps[group[0]]
		on := func(change func(*faults.Step)) { e.onSteps(d, group, change) }
		on(func(s *faults.Step) { s.Race = false })
		on(func(s *faults.Step) { s.From = "" })
		switch step.Do {
		case faults.DoExit:
			on(func(s *faults.Step) { s.Reason = plainCrash })
		case faults.DoKill:
			on(func(s *faults.Step) { s.Do, s.Reason = faults.DoExit, plainCrash })
		case faults.DoStop:
			on(func(s *faults.Step) { s.Reason = model.ReasonShutdown })
		case faults.DoWait:
			e.joinWaits(d, group)
		default:
		}
		if len(group) >= many && step.Do == faults.DoExit {
			on(func(s *faults.Step) { s.Path = d.Steps[group[len(group)-1]].Path })
		}
	}
}

// onSteps adds an edit of alike steps, if it would change them as they are now.
func (e *Edits) onSteps(d *draft, group []int, change func(*faults.Step)) {
	after := d.Steps[group[0]]
	if change(&after); after != d.Steps[group[0]] {
		e.add(func(d *draft) {
			for _, i := range group {
				change(&d.Steps[i])
			}
		})
	}
}

// joinWaits adds an edit that joins each of these waits with one before it.
func (e *Edits) joinWaits(d *draft, group []int) {
	later := slices.DeleteFunc(slices.Clone(group), func(i int) bool { return i == 0 || d.Steps[i-1].Do != faults.DoWait })
	if len(later) > 0 {
		e.add(func(d *draft) {
			for _, i := range later {
				d.Steps[i].For, d.dropped[i-1] = d.Steps[i].For+d.Steps[i-1].For, true
			}
		})
	}
}

// onBackoff changes a node's back-off, unless an earlier edit has taken that away.
func onBackoff(change func(*model.Backoff)) func(*faults.Node) {
	return func(n *faults.Node) {
		if n.HasBackoff() {
			change(&n.Backoff)
		}
	}
}
