package simulated

import (
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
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

func (pl *player) compile(node *faults.Node) *blueprint {
	b := pl.blueprints.next()
	b.node, b.start = node, scriptedWorker{}
	if node.Type == model.Supervisor {
		b.shell.Name, b.shell.Init, b.start = node.Name, pl.init, &b.shell
		pl.configure(b)
	}
	if d := node.Backoff; d != nil {
		b.start = sup.Backoff{Start: b.start, Min: d.Min, Max: d.Max, Factor: d.Factor, Jitter: d.Jitter}
	}
	return b
}

// configure fills in what a supervisor's init returns. It leaves out OTP's defaults, so that sup's own are tested.
func (pl *player) configure(b *blueprint) {
	node := b.node
	b.config = model.Config{Flags: node.Flags, Children: b.config.Children[:0]}
	b.spec = sup.Spec{
		Strategy: strategies[node.Strategy], AutoShutdown: autoShutdowns[node.AutoShutdown],
		MaxChildren: node.MaxChildren, Children: b.spec.Children[:0],
	}
	if node.Intensity != model.DefaultIntensity {
		b.spec.Intensity = sup.Restarts(node.Intensity)
	}
	switch node.Period {
	case model.DefaultPeriod:
	case 0:
		b.spec.Period = -1 // invalid, as OTP's 0 is; to sup, 0 is the default
	default:
		b.spec.Period = node.Period
	}
	for _, child := range node.Children {
		b.config.Children = append(b.config.Children, &child.Spec)
		b.spec.Children = append(b.spec.Children, pl.childOf(child))
	}
	if alter := pl.defect.alterSpec; alter != nil {
		alter(&b.spec)
	}
}

var (
	strategies = [...]sup.Strategy{
		model.OneForOne: sup.OneForOne, model.OneForAll: sup.OneForAll,
		model.RestForOne: sup.RestForOne, model.Pool: sup.SimpleOneForOne,
	}
	autoShutdowns = [...]sup.AutoShutdown{
		model.Never: sup.Never, model.AnySignificant: sup.AnySignificant, model.AllSignificant: sup.AllSignificant,
	}
	restarts         = [...]sup.Restart{model.Transient: sup.Transient, model.Temporary: sup.Temporary}
	defaultShutdowns = [...]model.Shutdown{model.Worker: model.DefaultShutdown, model.Supervisor: model.Infinity}
)

func (pl *player) childOf(node *faults.Node) sup.Child {
	child := sup.Child{ID: node.ID, Start: pl.compile(node), Restart: restarts[node.Restart], Significant: node.Significant}
	switch node.Shutdown {
	case defaultShutdowns[node.Type]:
	case model.BrutalKill:
		child.Shutdown = sup.BrutalKill
	case model.Infinity:
		child.Shutdown = sup.Infinity
	default:
		child.Shutdown = sup.Within(time.Duration(node.Shutdown))
	}
	if alter := pl.defect.alterChild; alter != nil {
		return alter(child)
	}
	return child
}

// specOf translates sup's description of a child back. It reports false if that leaves a default unsaid.
func specOf(child sup.Child) (spec model.Spec, ok bool) {
	spec = model.Spec{ID: child.ID, Significant: child.Significant}
	switch child.Restart {
	case sup.Transient:
		spec.Restart = model.Transient
	case sup.Temporary:
		spec.Restart = model.Temporary
	}
	if child.Type == sup.TypeSupervisor {
		spec.Type = model.Supervisor
	}
	switch child.Shutdown {
	case sup.BrutalKill:
		spec.Shutdown = model.BrutalKill
	case sup.Infinity:
		spec.Shutdown = model.Infinity
	default:
		timeout, _ := child.Shutdown.Timeout()
		spec.Shutdown = model.Shutdown(timeout)
	}
	return spec, child.Restart != 0 && child.Type != 0 && child.Shutdown != sup.Shutdown{}
}
