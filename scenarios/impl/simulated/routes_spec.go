package simulated

// These are the routes to a child's spec.

import (
	"context"
	"reflect"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/scenarios/internal/translate"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// template makes a pool's children from their argument, as a program does.
func (pl *player) template(b *blueprint) sup.Starter {
	switch {
	case b.node.Type == model.Worker && pl.routes.has(funcs):
		return sup.FuncOf(runWorker)
	case b.node.Type == model.Worker:
		return workerTemplate
	case pl.routes.has(hiddenTypes):
		return sup.From(b.buildAny)
	}
	return sup.From(b.buildSupervisor)
}

var workerTemplate = sup.From(buildWorker)

func runWorker(ctx context.Context, _ *recorder.Place) error {
	p := processOf(driver.Current(ctx))
	if p.noteContext(ctx); !p.Started {
		p.player.misused("the Func of " + p.Place.Path() + " runs, and has not counted as started")
	}
	return p.work()
}

func buildWorker(*recorder.Place) scriptedWorker               { return scriptedWorker{} }
func (b *blueprint) buildSupervisor(*recorder.Place) *sup.Spec { return &b.shell }
func (b *blueprint) buildAny(*recorder.Place) sup.Starter      { return &b.shell }

func (pl *player) withBackoff(start sup.Starter, b model.Backoff) sup.Starter {
	if pl.routes.has(hiddenBackoff) {
		return &hiding{translate.WithBackoff(start, b), start}
	}
	return translate.WithBackoff(start, b)
}

// hiding runs a wrapper, and shows only what that wraps.
type hiding struct{ wrapper, wrapped sup.Starter }

func (h *hiding) Exec(self driver.Self, start driver.Start) error { return h.wrapper.Exec(self, start) }
func (h *hiding) Unwrap() sup.Starter                             { return h.wrapped }

// respelledStart gives the code of a child that has no back-off another form, for the start of p.
func (p *process) respelledStart(b *blueprint, me driver.Self) sup.Starter {
	switch r := p.player.routes; {
	case b.node.HasBackoff():
	case r.has(hiddenBackoff) && !p.IsSupervisor() && p.player.log.Script(&p.life).Result == faults.StartIgnore:
		return sup.Backoff{Start: b.start} // no restart follows this start, and the next has none
	case r.has(noInit) && b.start == &b.shell && b.shell.Name == "" && len(b.node.OnStart) == 0:
		p.watched.withoutInit = true
		spec, _ := p.init(me.Context(driver.Starting)) // only a script fails it
		return spec
	}
	return b.start
}

// respell gives the spec of a child another form.
func (pl *player) respell(child *sup.Child, spec *model.Spec, inPool bool) {
	r := pl.routes
	if r.has(spelledOut) {
		if spec.Type == model.Supervisor {
			child.Type = sup.TypeSupervisor
		}
		*child = child.WithDefaults()
	}
	if r.has(hiddenTypes) && inPool && spec.Type == model.Supervisor && spec.Shutdown == model.Infinity {
		child.Shutdown = sup.Infinity // or the pool would set a timer for a worker's default
	}
	if r.has(extras) {
		child.Modules, child.Exclusive, child.StartTimeout = []string{spec.ID}, true, r.ownTimeout(spec)
	}
	if r.has(overrides) {
		*child = sup.Child{}.With(*child).With(sup.Child{})
	}
}

func (r routes) treeTimeout() time.Duration { return max(r.longestStart, 1) }

// ownTimeout differs from the tree's, so that it shows which of the two applies.
func (r routes) ownTimeout(spec *model.Spec) time.Duration {
	if !r.has(timeouts) || !r.has(extras) || spec.Type != model.Worker || spec.Restart == model.Permanent {
		return 0
	}
	return max(r.treeTimeout(), r.treeTimeout()+1) // it does not wrap around
}

var ownPackage = reflect.TypeFor[blueprint]().PkgPath()

// given says what the routes have added to a spec.
func (r routes) given(spec *model.Spec, inPool bool) account.Given {
	g := account.Given{Exclusive: r.has(extras), OwnTimeout: r.ownTimeout(spec)}
	if g.Timeout = g.OwnTimeout; g.Timeout == 0 && r.has(timeouts) && spec.Type == model.Worker {
		g.Timeout = r.treeTimeout()
	}
	g.TypeHidden = r.has(hiddenTypes) && !r.has(spelledOut) && inPool
	switch worker := spec.Type == model.Worker; {
	case r.has(extras):
		g.Module = spec.ID
	case !inPool && worker:
		g.Module = "simulated.scriptedWorker"
	case !inPool:
		g.Module = "*sup.Spec"
	case worker && r.has(funcs):
		g.Module = ownPackage + ".runWorker"
	case worker:
		g.Module = ownPackage + ".buildWorker"
	case r.has(hiddenTypes):
		g.Module = ownPackage + ".(*blueprint).buildAny"
	default:
		g.Module = ownPackage + ".(*blueprint).buildSupervisor"
	}
	return g
}
