package simulated

import (
	"errors"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/sim"
	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
)

// scriptedCrash is the panic of a start that is told to crash. Its stack is of no interest, and slow to take.
type scriptedCrash struct{}

var (
	errFailed  = errors.New("the script fails this start")
	errCrashed = &driver.PanicError{Value: "the script crashes this start"}
)

// fail returns nil if a start is to succeed.
func fail(result faults.StartResult) error {
	switch result {
	case faults.StartIgnore:
		return sup.ErrIgnore
	case faults.StartError:
		return errFailed
	case faults.StartCrash:
		panic(scriptedCrash{})
	default:
	}
	return nil
}

// prepare does what a start script has before its result.
func (p *process) prepare() {
	p.thread.Reads(scriptKey(p.Place))
	p.script = p.player.log.Script(&p.life)
	if p.busyUntil = p.thread.After(p.script.After); p.script.Result == faults.StartHang {
		p.busyUntil = sim.Never
	}
	if p.script.After > 0 {
		p.thread.Sleep(p.script.After)
	}
	p.callByScript(p.script.Call)
	if p.script.Result == faults.StartHang {
		p.thread.Sleep(sim.Never)
	}
}

// init is the init function of every supervisor.
func (p *process) init() (sup.Spec, error) {
	if !p.Inited {
		if p.prepare(); !p.Node.Links && p.script.Result == faults.StartOK && p.watchNeeds() != "" {
			p.script.Result = faults.StartError
		}
	}
	p.thread.Yield()
	p.thread.Reads(scriptKey(p.Place))
	result, node := p.Init(p.script.Result)
	b := p.blueprint
	if node != b.node {
		b = p.player.reloads[node]
	}
	p.player.log.Inited(&p.life, result.Seen(), &b.config)
	if err := fail(result); err != nil {
		return sup.Spec{}, err
	}
	return b.spec, nil
}

// scriptedWorker is the code of every worker. The stepDriver sends it steps, as requests.
type scriptedWorker struct{}

func (scriptedWorker) Exec(me driver.Self, _ driver.Start) error {
	p := processOf(me.Process())
	if err := p.register(); err != nil {
		return err
	}
	if p.Node.AsyncStart {
		p.startAsync()
	} else {
		if p.prepare(); p.script.Result <= faults.StartIgnore {
			p.addChildren()
		}
		if err := fail(p.script.Result); err != nil {
			return err
		}
		if p.reason = p.watchNeeds(); p.reason != "" {
			return errorOf(&p.reason)
		}
		if (*self)(p).Ack(nil); p.script.Exit != "" {
			return p.exitByScript(p.script.Exit)
		}
	}
	if p.reacts {
		return errStarted
	}
	return p.work()
}

// startAsync acknowledges the start at once, and turns a failure that the script has into a later crash.
func (p *process) startAsync() {
	p.thread.Reads(scriptKey(p.Place))
	p.script = p.player.log.Script(&p.life)
	(*self)(p).Ack(nil)
	if p.reason = p.script.Exit; p.script.Result != faults.StartOK && p.script.Result != faults.StartHang {
		p.reason = "crash"
	}
	if p.reason == "" {
		p.reason = p.watchNeeds()
	}
	if p.failing = p.reason != ""; p.failing {
		p.stopsAt = p.thread.After(p.script.After)
		p.player.log.Timing(&p.life, true)
	}
	p.callByScript(p.script.Call)
}

// work is what a worker does once it has started.
func (p *process) work() error {
	for {
		m, ok := (*self)(p).Receive(p.stopsAt)
		if !ok {
			return p.timeUp()
		}
		if ends, reason := p.heed(&m); ends {
			return reason
		}
	}
}

// heed deals with one message to a worker.
func (p *process) heed(m *driver.Message) (ends bool, reason error) {
	switch other := m.Body.(type) {
	case watchMe:
		p.watch(other.process)
		return false, nil
	case *process: // one that it watches has ended
		return true, p.exitByScript(property.Lost(other.Place.Path()))
	}
	switch exit := exitStep(m); {
	case exit != nil:
		return true, errorOf(&exit.Reason)
	case p.Stopping:
	case m.Kind == driver.Exit: // of a process that it has started, and is linked to
		return true, m.Reason
	case m.Kind == driver.Signal:
		return p.beginStop(m.Reason)
	case m.Kind == driver.Request:
		p.thread.Yield()
		p.call = p.beginStepCall(m.Body.(*faults.Step))
		p.makeCall()
	}
	return false, nil
}

func (p *process) beginStop(signal error) (ends bool, reason error) {
	script := p.StopScript()
	p.signal = signal
	p.player.log.Signalled(&p.life, reasonOf(signal))
	p.endOthers()
	if script.After <= 0 && !script.Hang && script.Call == faults.CallNobody {
		return true, p.stopReason()
	}
	p.stopsAt, p.busyUntil = driver.Never, sim.Never
	if p.callByScript(script.Call); !script.Hang {
		p.stopsAt = p.thread.After(script.After)
		p.busyUntil = p.stopsAt
	}
	return false, nil
}

// timeUp returns the exit reason of a worker whose stopsAt has come.
func (p *process) timeUp() error {
	if p.Stopping {
		return p.stopReason()
	}
	return p.exitByScript(p.reason)
}

// stopReason ends a stop that has run its course.
func (p *process) stopReason() error {
	if scripted := p.StopScript().Reason; scripted != "" && scripted != reasonOf(p.signal) {
		return p.exitByScript(scripted)
	}
	return p.signal
}

// exitStep returns the step in m if that tells a worker to exit, or else nil.
func exitStep(m *driver.Message) *faults.Step {
	if step, _ := m.Body.(*faults.Step); step != nil && step.Do == faults.DoExit {
		return step
	}
	return nil
}

func (p *process) exitByScript(reason model.Reason) error {
	p.reason = reason
	p.player.log.Faulted(&p.life, reason)
	return errorOf(&p.reason)
}
