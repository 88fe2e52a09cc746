package simulated

import (
	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// blueprint is a node in sup's terms. As the Start of a child, it tells the runtime which node is starting.
type blueprint struct {
	node  *faults.Node
	start sup.Starter

	// These are for a supervisor.
	shell  sup.Spec // what is started: its name and its init
	spec   sup.Spec // what init returns
	config model.Config
}

func (b *blueprint) Exec(self driver.Self, start driver.Start) error {
	return b.startOf(self).Exec(self, start)
}

func (b *blueprint) startOf(me driver.Self) sup.Starter {
	if p := processOf(me.Process()); p.player.routes.has(hiddenBackoff | noInit) {
		return p.respelledStart(b, me)
	}
	return b.start
}

func (b *blueprint) Unwrap() sup.Starter { return b.start }

func (pl *player) compile(node *faults.Node, inPool bool) *blueprint {
	b := pl.blueprints.Next()
	b.node, b.start = node, scriptedWorker{}
	if node.Type == model.Supervisor {
		b.shell.Name, b.shell.Init, b.start = node.Name, pl.init, &b.shell
		pl.configure(b)
	}
	if inPool {
		b.start = pl.template(b)
	}
	if node.HasBackoff() {
		b.start = pl.withBackoff(b.start, node.Backoff)
	}
	pl.delays = pl.delays || node.HasBackoff()
	return b
}

// compileReload prepares what init returns once node has been reloaded.
func (pl *player) compileReload(node *faults.Node) {
	b := pl.blueprints.Next()
	b.node, pl.reloads[node] = node, b
	pl.configure(b)
}

// configure fills in what a supervisor's init returns.
func (pl *player) configure(b *blueprint) {
	node := b.node
	b.config = model.Config{Flags: node.Flags, Children: b.config.Children[:0]}
	b.spec = translate.Supervisor(node.Flags, b.spec.Children[:0])
	for _, child := range node.Children {
		b.config.Children = append(b.config.Children, &child.Spec)
		b.spec.Children = append(b.spec.Children, pl.childOf(child, node.Strategy == model.Pool))
	}
	if alter := pl.defect.alterSpec; alter != nil {
		alter(&b.spec)
	}
}

func (pl *player) childOf(node *faults.Node, inPool bool) sup.Child {
	child := translate.Child(&node.Spec, pl.compile(node, inPool))
	if pl.routes.has(spelledOut | hiddenTypes | extras | overrides) {
		pl.respell(&child, &node.Spec, inPool)
	}
	if alter := pl.defect.alterChild; alter != nil {
		return alter(child)
	}
	return child
}
