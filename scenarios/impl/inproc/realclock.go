package inproc

import (
	"context"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
)

const (
	slack = 100 * time.Millisecond
	// realPlayers is large because a run on the real clock mostly sleeps.
	realPlayers = 64
)

// OnRealClock plays plans on library with real time and real parallelism, many at once, and a slack of 100 ms.
func OnRealClock(library Library) impl.Implementation {
	info := infoOf(library)
	info.Dialect.Slack, info.Scheduled, info.Players = slack, false, realPlayers
	return implementation{info, func(ctx context.Context, plan faults.Plan) ([]model.Event, error) {
		r := newRun(library, plan, pace{idle: processIdle.wait, cost: func() int64 { return 0 }})
		defer context.AfterFunc(ctx, func() { r.fail(ctx.Err()) })()
		r.play()
		return r.result()
	}}
}
