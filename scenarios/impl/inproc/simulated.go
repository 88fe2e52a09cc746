package inproc

// This file is used only in a program that has been rewritten, this package included. So every lock, channel and timer
// operation of this package is a choice in a saved schedule, and adding or removing one keeps those from replaying exactly.

import (
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/sim/simgo"
)

func hostSimulated(newLibrary func() Library) {
	host.Serve(true, func(request *host.Request, chosen func(int)) host.Response {
		if request.Plan.Tree == nil {
			return describeSimulated(newLibrary)
		}
		return playSimulated(newLibrary, request, chosen)
	})
}

// describeSimulated is a run of its own, so that what New starts or changes is undone.
func describeSimulated(newLibrary func() Library) host.Response {
	var info impl.Info
	switch outcome := simgo.Run(simgo.Options{}, func() { info = infoOf(newLibrary()) }); outcome.Ending {
	case simgo.Returned:
		info.Dialect.Slack, info.Scheduled = 0, true
		return host.Response{Info: &info, Tainted: outcome.Tainted}
	case simgo.Refused:
		return host.Response{Error: host.Refusal(outcome)}
	default:
		return host.Response{Inspection: host.Crash(outcome)}
	}
}

func playSimulated(newLibrary func() Library, request *host.Request, chosen func(int)) (response host.Response) {
	r := new(run)
	outcome := simgo.Run(simgo.Options{
		Choices: request.Choices, Chosen: chosen,
		Progress: func() int { return len(r.log.Events) },
		Ending:   func() { r.cutOff() },
	}, func() {
		r = newRun(newLibrary(), request.Plan, pace{
			exact: true, idle: func() bool { simgo.Settle(); return true }, cost: func() int64 { return simgo.Instants() / 500 },
		})
		r.mu = new(simgo.Exclusive)
		r.onEnd = func(ending model.Ending) {
			if ending == model.Stuck {
				response.Inspection = host.Deadlock(simgo.Others())
			}
			if ending != model.Finished {
				simgo.Return()
			}
		}
		r.play()
		simgo.Drain()
		response.Inspection = host.Leak(simgo.Others())
	})
	response.Events, response.Choices, response.Tainted = r.log.Events, outcome.Choices, outcome.Tainted
	switch {
	case r.err != nil:
		response.Error = r.err.Error()
	case outcome.Ending == simgo.Refused:
		response.Error = host.Refusal(outcome)
	case outcome.Ending != simgo.Returned:
		response.Inspection = host.Crash(outcome)
	}
	return response
}

// cutOff keeps what goroutines do as they are unwound out of the trace.
func (r *run) cutOff() {
	if r.library != nil {
		r.log.End(model.CutOff, "")
	}
}
