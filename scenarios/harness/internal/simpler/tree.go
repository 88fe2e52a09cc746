package simpler

import (
	"fmt"
	"slices"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
)

// cutNodes adds the edits that leave fewer children.
func (e *Edits) cutNodes(d *draft) {
	for i, n := range d.nodes {
		if i > 0 && n.Type == model.Supervisor {
			e.add(at(i, (*draft).makeRoot))
		}
	}
	for i := range d.nodes {
		e.cutChildren(d, i)
	}
	for _, i := range e.nodes.samples()[1:] {
		e.add(at(i, func(d *draft, p place) { d.replace(p) }))
	}
	for i, n := range d.nodes {
		if i > 0 && n.Type == model.Supervisor {
			e.add(at(i, (*draft).makeWorker))
			e.add(at(i, (*draft).dissolve))
		}
	}
	for _, i := range e.nodes.samples()[1:] {
		e.add(at(i, func(d *draft, p place) { d.mergeInto(p, -1) }))
		e.add(at(i, func(d *draft, p place) { d.mergeInto(p, 1) }))
	}
	for _, i := range e.steps.samples() {
		step := d.Steps[i]
		if step.Do == faults.DoStartChild && step.Spec != nil {
			e.add(at(slices.Index(d.nodes, step.Spec), (*draft).makeStatic))
		}
		if step.Do == faults.DoReload && step.Spec != nil {
			e.add(at(slices.Index(d.nodes, step.Spec), (*draft).reloadFirst))
		}
	}
}

// cutChildren takes out ranges of a wide supervisor's children. One that a step names is unlike one that none does.
func (e *Edits) cutChildren(d *draft, number int) {
	if len(d.children[number]) < many {
		return
	}
	named := map[string]bool{}
	for _, step := range d.Steps {
		_, id := split(step.Path)
		named[id], named[step.ID] = true, true
	}
	kinds := kindsOf(d.children[number], func(n *faults.Node) string { return fmt.Sprint(named[n.ID], describeNode(n)) })
	kinds.eachRange(1, func(from, to int) {
		e.add(func(d *draft) {
			cut := map[*faults.Node]bool{}
			for _, child := range d.children[number][from:to] {
				cut[child] = true
			}
			parent := d.nodes[number]
			parent.Children = slices.DeleteFunc(parent.Children, func(child *faults.Node) bool { return cut[child] })
		})
	})
}

// simplifyShape adds the edits that turn pools into plain supervisors.
func (e *Edits) simplifyShape(d *draft) {
	for i, n := range d.nodes {
		if n.Strategy == model.Pool && len(n.Children) == 1 {
			e.add(at(i, (*draft).unpool))
		}
	}
}

// makeRoot keeps only the subtree at p, and the steps within it.
func (d *draft) makeRoot(p place) {
	if len(p.paths) == 0 || p.node == d.Tree || p.node.Type != model.Supervisor {
		return
	}
	top := p.paths[0]
	for i, step := range d.Steps {
		if i == p.step || step.Path != "" && !property.Below(step.Path, top) {
			d.dropped[i] = true
		}
		if !property.Below(step.From, top) {
			d.Steps[i].From = ""
		}
	}
	d.redirect(top, d.Tree.ID)
	p.node.Spec = model.Spec{ID: d.Tree.ID, Name: p.node.Name, Type: model.Supervisor, Shutdown: model.Infinity}
	d.Tree = p.node
}

func (d *draft) replace(p place, nodes ...*faults.Node) {
	if p.parent != nil {
		i := slices.Index(p.parent.Children, p.node)
		p.parent.Children = slices.Replace(p.parent.Children, i, i+1, nodes...)
	} else if p.step >= 0 {
		d.dropped[p.step] = true
	}
}

// makeWorker turns a supervisor into a worker, and a stop of it into an exit.
func (d *draft) makeWorker(p place) {
	if p.node == d.Tree || p.step >= 0 && d.Steps[p.step].Do == faults.DoReload {
		return
	}
	n := p.node
	n.Type, n.Name, n.Flags, n.Children = model.Worker, "", model.Flags{}, nil
	if n.Shutdown == model.Infinity {
		n.Shutdown = model.DefaultShutdown
	}
	for i, step := range d.Steps {
		_, isCall := step.Do.Op()
		for _, path := range p.paths {
			switch {
			case step.Path == path && step.Do == faults.DoStop:
				d.Steps[i].Do, d.Steps[i].From = faults.DoExit, ""
			case step.Path == path && isCall:
				d.dropped[i] = true
			case step.Path != path && property.Below(step.Path, path) && step.Do == faults.DoExit:
				// The worker ends as a subtree that gives up would.
				d.Steps[i].Path, d.Steps[i].Reason = path, model.ReasonShutdown
			}
		}
	}
}

// dissolve puts a supervisor's children in its place.
func (d *draft) dissolve(p place) {
	if p.parent == nil || len(p.paths) != 1 || p.parent.Strategy == model.Pool || p.node.Strategy == model.Pool {
		return
	}
	path := p.paths[0]
	parent, _ := split(path)
	d.replace(p, p.node.Children...)
	// Two passes, because a child's new path may be its supervisor's old one.
	const aside = "/"
	for _, child := range p.node.Children {
		old := child.ID
		for slices.ContainsFunc(p.parent.Children, func(n *faults.Node) bool { return n != child && n.ID == child.ID }) {
			child.ID += "2"
		}
		d.redirect(path+"/"+old, aside+"/"+child.ID)
	}
	for i := range d.Steps {
		if step := &d.Steps[i]; step.Path == path {
			step.Path = parent
		}
	}
	d.redirect(aside, parent)
}

// mergeInto takes a child out, and aims its steps at the sibling before or after it.
func (d *draft) mergeInto(p place, offset int) {
	if p.parent == nil || p.parent.Strategy == model.Pool {
		return
	}
	i := slices.Index(p.parent.Children, p.node) + offset
	if i < 0 || i >= len(p.parent.Children) {
		return
	}
	for _, path := range p.paths {
		parent, _ := split(path)
		d.redirect(path, parent+"/"+p.parent.Children[i].ID)
	}
	d.replace(p)
}

// supervisorAt returns the first supervisor that is specified at path, or nil.
func (d *draft) supervisorAt(path string) *faults.Node {
	for _, p := range d.places() {
		if p.node.Type == model.Supervisor && slices.Contains(p.paths, path) {
			return p.node
		}
	}
	return nil
}

// makeStatic moves a child that a step adds into the tree.
func (d *draft) makeStatic(p place) {
	if p.step < 0 {
		return
	}
	if parent := d.supervisorAt(d.Steps[p.step].Path); parent != nil {
		parent.Children = append(parent.Children, p.node)
		d.dropped[p.step] = true
	}
}

// reloadFirst gives a supervisor from the start what a reload would give it.
func (d *draft) reloadFirst(p place) {
	if p.step < 0 {
		return
	}
	if old := d.supervisorAt(p.paths[0]); old != nil && old != p.node {
		old.Flags, old.Children = p.node.Flags, p.node.Children
		d.dropped[p.step] = true
	}
}

// unpool makes a pool's instances the children of a one_for_one supervisor.
func (d *draft) unpool(p place) {
	if len(p.paths) != 1 || len(p.node.Children) != 1 || p.node.Strategy != model.Pool {
		return
	}
	template := p.node.Children[0]
	p.node.Strategy, p.node.MaxChildren, p.node.Children = model.OneForOne, 0, nil
	for _, i := range d.instances(p.paths[0]) {
		child := template.Clone()
		child.ID, d.dropped[i] = d.Steps[i].ID, true
		p.node.Children = append(p.node.Children, child)
	}
}
