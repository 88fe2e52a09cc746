package simulated

// These note what a child or a caller is told by sup, in a recorded run.

import (
	"context"
	"errors"
	"runtime/pprof"
	"slices"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/internal/explain"
	"github.com/supsim/supsim/scenarios/internal/account"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// noteContext notes what the context of a start says.
func (p *process) noteContext(ctx context.Context) {
	r := &p.player.recording
	if !r.on {
		return
	}
	n := p.player.note(account.Began, sup.Parent(ctx).Process)
	if supervisor, ok := pprof.Label(ctx, "supervisor"); ok {
		child, _ := pprof.Label(ctx, "child")
		n.Labels = &account.Labels{Supervisor: supervisor, Child: child}
	}
	if name := p.Node.Name; name != "" && !slices.Contains(r.names, name) {
		r.names = append(r.names, name)
	}
}

// noteInit is given nil for a spec that the trace does not have.
func (p *process) noteInit(ctx context.Context, spec *sup.Spec) {
	if !p.player.recording.on {
		return
	}
	n := p.player.note(account.Inited, nil)
	if n.Spec, n.Err = spec, context.Cause(ctx); p.Started {
		p.watched.reloadContext = ctx
	}
}

// checkReloadEnded is for a supervisor that has been asked to stop, or has stopped its children.
func (p *process) checkReloadEnded() {
	if s := p.watched; s != nil && !p.Ended && s.reloadContext != nil && s.reloadContext.Err() == nil {
		p.player.misused("the stop of " + p.Place.Path() + " did not cancel the context of its reload")
	}
}

// noteNames looks up the first few names, through the tree and in the registry that it was given.
func (pl *player) noteNames() {
	const most = 8
	if pl.routes.has(staleNames) || pl.root == nil {
		return
	}
	ctx, names := (*processContext)(pl.root), pl.recording.names
	if len(names) == 0 {
		pl.note(account.LookedUp, sup.Lookup(ctx, "unused").Process).Text = "unused"
	}
	for _, name := range names[:min(len(names), most)] {
		pl.note(account.LookedUp, sup.Lookup(ctx, name).Process).Text = name
		pl.note(account.LookedUp, pl.names.Lookup(name).Process).Text = name
	}
}

// audited runs a function of sup's whose panic the trace would not show.
func (p *process) audited(function string, f func()) {
	if err := p.safely(f); err != nil && p.player.recording.on {
		p.player.misused(function + " failed with a " + string(explain.Error(err)))
	}
}

func (p *process) safely(f func()) (err error) {
	returned := false
	defer p.catch(&returned, &err)
	f()
	returned = true
	return nil
}

func (p *process) notePort(function string) {
	if p.portOpen && p.player.recording.on {
		p.player.misused(function + " left its port open")
	}
}

func (p *process) noteRequest(m driver.Message) {
	if p.sent = &m; m.Withdrawn() {
		p.player.misused("a call was withdrawn before it was sent")
	}
	if p.call != nil && p.call.Op == model.Stop {
		p.player.note(account.SentStop, p.monitored)
		p.monitored.checkReloadEnded()
	}
}

// noteReturn notes the end of p's call.
func (p *process) noteReturn(ctx context.Context) {
	pl := p.player
	if !pl.recording.on {
		return
	}
	p.notePort("a call")
	if p.call.Op == model.Stop {
		pl.note(account.StopReturned, nil).Result = &p.call.result
	} else if p.sent != nil && ctx.Done() != nil && !p.sent.Withdrawn() {
		pl.misused("a call that could be cancelled was not withdrawn when it returned")
	}
	p.sent = nil
}

var cancelled = func() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}()

// tryCancelledCall makes a call whose context is done, which must have no effect.
func (p *process) tryCancelledCall(s sup.Supervisor) {
	if p.player.recording.on && s.Process != nil && !errors.Is(s.Stop(cancelled, nil), context.Canceled) {
		p.player.misused("Stop did not return the error of a context that was done")
	}
}
