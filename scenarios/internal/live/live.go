// Package live plays crashes, kills and the stop on the user's own Erlang or Elixir application, which it boots afresh
// for each run. Real workers follow no script, so its traces are for properties, and not for the model.
package live

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/beam"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/sim"
)

// Limit is how long a run waits for the tree to come to rest, or to stop, unless a supervisor is due to kill a child.
const Limit = 30 * time.Second

// measuringTime is how long the steps of a plan are played if no claim rests on them.
const measuringTime = 15 * time.Second

// leastPatience is how long a process that a plan names may stay away from a quiet tree before it counts as down.
const leastPatience = time.Second

// dialect has OTP's clock. The slack is the error of a measured time.
var dialect = model.Dialect{Features: model.AllFeatures, Slack: time.Millisecond, Grain: time.Second}

// Application is an [impl.Implementation].
type Application struct {
	app     *beam.Application
	info    impl.Info
	running map[string]model.Proc // after the boot, by the path below the root
}

// Open boots the application once, to see what runs. The source is as for [beam.Open].
func Open(ctx context.Context, source string, configs []string) (*Application, error) {
	app, err := beam.Open(source, "", configs)
	if err != nil {
		return nil, err
	}
	a := &Application{app: app}
	lines, err := app.Ask(ctx, beam.Play, url.Values{"patience": {"0"}})
	if err != nil {
		a.Close()
		return nil, err
	}
	a.info = impl.Info{
		Name: "live:" + app.Language + ":" + app.Module, Version: "OTP " + lines[0].Get("release"), Dialect: dialect, Players: 1,
	}
	a.running = runningAtRest(traceOf(lines[1:], ""))
	return a, nil
}

func runningAtRest(trace *model.Trace) map[string]model.Proc {
	paths, running := trace.Paths(), map[string]model.Proc{}
	for _, e := range trace.Events {
		switch path := belowRoot(paths[e.Proc]); {
		case e.Kind == model.Quiet:
			return running
		case e.Kind == model.Started && e.Result == model.StartOK:
			running[path] = e.Proc
		case e.Kind == model.Exited && running[path] == e.Proc:
			delete(running, path)
		}
	}
	return running
}

// belowRoot drops the root's id, which a file may choose.
func belowRoot(path string) string {
	_, below, _ := strings.Cut(path, "/")
	return below
}

// Runs reports whether a process ran at a path after the boot.
func (a *Application) Runs(path string) bool { return a.running[belowRoot(path)] != 0 }

// Info implements [impl.Implementation].
func (a *Application) Info() impl.Info { return a.info }

// NewPlayer implements [impl.Implementation]. Its players take turns.
func (a *Application) NewPlayer() impl.Player { return player{a} }

// Close implements [impl.Implementation].
func (a *Application) Close() error { return a.app.Close() }

type player struct{ *Application }

func (p player) Play(ctx context.Context, plan faults.Plan, _ sim.Source) (*model.Trace, error) {
	return p.PlayFor(ctx, plan, nil)
}

func (player) Close() {}

// Plays reports whether a step can be played. One that fills a pool does nothing, as only the application can do that.
func Plays(step faults.Step) bool {
	return step.Do == faults.DoKill || step.Do == faults.DoWait || step.Do == faults.DoExit && !step.Reason.Clean() ||
		step.Do == faults.DoStartChild && step.Spec == nil
}

// PlayFor plays a plan, whose tree it takes only the root's id from. The tree counts as quiet only once the processes
// that the steps and the claims name are back, or have had their time to be. Without claims, a slow run may stop early.
func (a *Application) PlayFor(ctx context.Context, plan faults.Plan, claims []property.Property) (*model.Trace, error) {
	patience, awaited := leastPatience, map[string]bool{}
	for _, p := range claims {
		patience = max(patience, p.Within+dialect.Slack)
		for _, path := range p.Paths() {
			awaited[property.Instance(plan.Tree, path)] = true
		}
	}
	setup := url.Values{"size": {strconv.Itoa(len(a.running))}, "patience": {milliseconds(patience)}}
	if len(claims) == 0 {
		setup.Set("limit", milliseconds(measuringTime))
	}
	request := []url.Values{setup}
	for i, step := range plan.Steps {
		if !Plays(step) {
			return nil, fmt.Errorf("step %d (%s) was not tried: only crashes, kills and waits can be played on a live application", i+1, step.Do)
		}
		line := url.Values{"do": {step.Do.String()}, "ms": {milliseconds(step.For)}}
		if step.Do == faults.DoExit || step.Do == faults.DoKill {
			line.Set("path", step.Path)
			line.Set("reason", string(cmp.Or(step.Reason, model.ReasonKilled)))
			awaited[step.Path] = true
		}
		if step.Race {
			line.Set("race", "true")
		}
		request = append(request, line)
	}
	for path := range awaited {
		setup.Add("await", path)
	}
	lines, err := a.app.Ask(ctx, beam.Play, request...)
	if err != nil {
		return nil, err
	}
	return traceOf(lines[1:], plan.Tree.ID), nil
}

func milliseconds(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) }
