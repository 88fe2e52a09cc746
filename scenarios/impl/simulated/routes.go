package simulated

// sup has several ways to say one thing. The player varies them, by what a run has done so far, so that a search
// tries them all. None changes the trace or the schedule of a sound supervisor.

import (
	"context"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sup"
)

// cancellable is a context that could end, as far as sup can tell.
var cancellable, _ = context.WithCancel(context.Background()) //nolint:govet // it is never to end

func (pl *player) callContext() context.Context {
	if len(pl.calls.Used())%3 == 0 {
		return cancellable
	}
	return context.Background()
}

// template makes a pool's children from their argument, as a program does.
func template(b *blueprint) sup.Starter {
	if b.node.Type == model.Supervisor {
		return sup.From(func(*recorder.Place) *sup.Spec { return &b.shell })
	}
	return workerTemplate
}

var workerTemplate = sup.From(func(*recorder.Place) scriptedWorker { return scriptedWorker{} })

// instanceFor returns the id by which a call may name a pool's child in place of its process, or else 0.
// The two mean the same only if no restart can come between.
func (pl *player) instanceFor(c *call) sup.InstanceID {
	events := pl.log.Events
	if c.Instance == nil || len(events)%2 == 0 || c.Step.Race || events[len(events)-2].Kind != model.Quiet {
		return 0
	}
	p := pl.member(c.Instance)
	for above := p; above != nil; above = above.parent {
		if above.Ended { // orphans do not hold off quiet
			return 0
		}
	}
	return pl.instances[p.start.Tag]
}

func (pl *player) noteInstance(child sup.ChildInfo, err error) (sup.ChildInfo, error) {
	if child.Process != nil {
		pl.instances[child.Process.Tag()] = child.Instance
	}
	return child, err
}
