package simulated

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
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
	return b.start.Exec(self, start)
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
		b.start = b.template()
	}
	if node.HasBackoff() {
		b.start, pl.delays = translate.WithBackoff(b.start, node.Backoff), true
	}
	return b
}

// template makes a pool's children from their argument, as a program does.
func (b *blueprint) template() sup.Starter {
	if b.node.Type == model.Worker {
		return workerTemplate
	}
	return sup.From(func(*recorder.Place) *sup.Spec { return &b.shell })
}

var workerTemplate = sup.From(func(*recorder.Place) scriptedWorker { return scriptedWorker{} })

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
		if child.Added() && node.Strategy != model.Pool {
			continue
		}
		b.config.Children = append(b.config.Children, &child.Spec)
		b.spec.Children = append(b.spec.Children, pl.childOf(child, node.Strategy == model.Pool))
	}
	if pl.window == longestWindow && node.Period > 0 {
		b.spec.Period = node.Period + time.Second - 1
	}
	if alter := pl.defect.alterSpec; alter != nil {
		alter(&b.spec)
	}
}

func (pl *player) childOf(node *faults.Node, inPool bool) sup.Child {
	child := translate.Child(&node.Spec, pl.compile(node, inPool))
	child.StartTimeout, child.Exclusive = node.StartTimeout, node.Exclusive
	if alter := pl.defect.alterChild; alter != nil {
		return alter(child)
	}
	return child
}
