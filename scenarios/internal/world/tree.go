package world

// A real tree runs on package goroutines, as in production. Each process's code is wrapped, to inject faults
// and to see the signals and kills that it sends.

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim/simgo"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
	"github.com/supsim/supsim/sup/goroutines"
)

// trees is what a run knows of those that its body has started.
type trees struct {
	roots     []*process
	processes []*process // those that have ended are dropped now and then
	byHandle  map[driver.Process]*process

	cancelBoot            context.CancelFunc // while a tree starts
	bootFailed, rootEnded bool
	gaveUp                int64

	events       []model.Event
	traced       model.Proc // how many processes those have brought in
	hasExclusive bool
	beyondModel  bool // something has happened that the trace cannot say
}

// Supervise starts a tree. If that fails, it does not return.
func (r *Run) Supervise(spec sup.Spec, options ...sup.Option) sup.Supervisor {
	ctx, cancel := simgo.WithCancel(context.Background())
	r.cancelBoot = cancel
	root := &process{Run: r, options: options}
	root.inner = goroutines.New(goroutines.Config{Observer: observer{r}})
	supervisor, err := sup.Start(ctx, spec, slices.Concat([]sup.Option{sup.WithLogger(nil)}, options, []sup.Option{sup.WithRuntime(root)})...)
	if r.cancelBoot = nil; err == nil {
		return supervisor
	}
	if errors.Is(err, sup.ErrInvalidSpec) {
		r.refuse("%v", err)
	}
	if errors.Is(err, errOutage) {
		r.gaveUp++
	}
	r.blameRoot("the tree does not start", err)
	r.bootFailed, r.result.CutShort = true, slices.Contains(r.result.Waived, inspection.RuleGaveUp)
	runtime.Goexit()
	return supervisor
}

// blameRoot is for a root that has failed. That is in order only if the search has given it a cause.
func (r *Run) blameRoot(what string, err error) {
	if !r.disturbed && simgo.Lost() == 0 {
		r.fail(inspection.RuleGaveUp, inspection.Report{Lines: strings.Split(fmt.Sprint(what, ", though no fault or action was played: ", err), "\n")})
	}
}

func (r *Run) abortBoot() {
	if r.cancelBoot != nil {
		r.announce("stop, while the tree starts")
		r.disturbed, r.beyondModel = true, true
		simgo.Go(r.cancelBoot)
	}
}

func (r *Run) stopTrees() {
	for _, root := range slices.Backward(r.roots) {
		if root.exited {
			continue
		}
		root.spawned.Acquire()
		root.expectsStop = true
		r.record(model.Event{Kind: model.Called, Proc: root.number, Seq: 1, Call: &model.Call{Op: model.Stop, Sup: root.path, Reason: model.ReasonShutdown}})
		// Of what else Stop returns, an overrun has been judged already, and an error of a worker is the worker's to give.
		if err := (sup.Supervisor{Process: root.handle}).Stop(context.Background(), sup.ErrShutdown); errors.Is(err, sup.ErrNotRunning) {
			r.beyondModel = true
		}
		r.record(model.Event{Kind: model.Replied, Seq: 1, Reply: &model.Reply{}})
	}
}

// processesAt lists those that a fault at path can crash.
func (r *Run) processesAt(path string) (list []*process) {
	r.processes = slices.DeleteFunc(r.processes, func(p *process) bool { return p.exited })
	for _, p := range r.processes {
		if !p.signalled && !p.crashed && p.isAt(path) {
			list = append(list, p)
		}
	}
	return list
}

// Open makes a root the runtime of its tree.
func (p *process) Open() driver.Port { return port{p.inner.Open(), p} }

type port struct {
	driver.Port
	root *process
}

func (o port) Spawn(start driver.Start) driver.Process { return o.Port.Spawn(o.root.wrap(start)) }
