package inproc

// This file is used only in a program that has been rewritten, this package included.

import (
	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc/internal/inspect"
	"github.com/supsim/supsim/scenarios/impl/inproc/internal/wire"
	"github.com/supsim/supsim/scenarios/impl/inproc/simgo"
)

type simulatedPace struct{ realPace }

func (simulatedPace) exact() bool   { return true }
func (simulatedPace) effort() int64 { return simgo.Instants() / 500 }
func (simulatedPace) rest() bool    { simgo.Settle(); return true }

func hostSimulated(newLibrary func() Library) {
	var told int
	wire.Serve(true, func(request *wire.Request, chosen func(int)) (response wire.Response) {
		if request.Plan.Tree == nil {
			response = describeSimulated(newLibrary)
		} else {
			response = playSimulated(newLibrary, request, chosen)
		}
		if n := len(simgo.Uncontrolled()) + len(simgo.Suspects()); n > told {
			told, response.Uncontrolled, response.Suspects = n, simgo.Uncontrolled(), simgo.Suspects()
		}
		return response
	})
}

// describeSimulated is a run of its own, so that what New starts or changes is undone.
func describeSimulated(newLibrary func() Library) wire.Response {
	var info impl.Info
	switch outcome := simgo.Run(simgo.Options{}, func() { info = infoOf(newLibrary()) }); outcome.Ending {
	case simgo.Returned:
		info.Dialect.Slack, info.Scheduled = 0, true
		return wire.Response{Info: &info, Spent: outcome.Spent}
	case simgo.Refused:
		return wire.Response{Error: inspect.Refusal(outcome)}
	default:
		return wire.Response{Inspection: inspect.Crash(outcome)}
	}
}

func playSimulated(newLibrary func() Library, request *wire.Request, chosen func(int)) (response wire.Response) {
	r := new(run)
	outcome := simgo.Run(simgo.Options{
		Choices: request.Choices, Chosen: chosen,
		Progress: func() int { return len(r.log.Events) },
		Ending:   func() { r.cutOff() },
	}, func() {
		r = newRun(newLibrary(), request.Plan, clock.New(), simulatedPace{})
		r.mu = new(simgo.Exclusive)
		r.sealing = func(ending model.Ending) {
			if ending == model.Stuck {
				response.Inspection = inspect.Deadlock(simgo.Others())
			}
			if ending != model.Finished {
				simgo.Return()
			}
		}
		r.play()
		simgo.Drain()
		response.Inspection = inspect.Leak(simgo.Others())
	})
	response.Events, response.Choices, response.Spent = r.log.Events, outcome.Choices, outcome.Spent
	switch {
	case r.err != nil:
		response.Error = r.err.Error()
	case outcome.Ending == simgo.Refused:
		response.Error = inspect.Refusal(outcome)
	case outcome.Ending != simgo.Returned:
		response.Inspection = inspect.Crash(outcome)
	}
	return response
}

// cutOff keeps what goroutines do as they are unwound out of the trace.
func (r *run) cutOff() {
	if r.library != nil {
		r.log.End(model.CutOff, "")
	}
}
