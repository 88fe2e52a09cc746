package inproc

import (
	"context"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/sim"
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
	return implementation{info, realPlayer{library, info.Dialect}}
}

// implementation shares one player, as players keep nothing between runs.
type implementation struct {
	info   impl.Info
	player impl.Player
}

func (i implementation) Info() impl.Info        { return i.info }
func (i implementation) NewPlayer() impl.Player { return i.player }
func (implementation) Close() error             { return nil }

// Hint names the mistake in a [Library.Supervise] that could have caused a violation.
func (implementation) Hint(t *model.Trace, v model.Verdict) string { return recorder.LibraryHint(t, v) }

type realPlayer struct {
	library Library
	dialect model.Dialect
}

func (realPlayer) Close() {}

func (p realPlayer) Play(ctx context.Context, plan faults.Plan, _ sim.Source) (*model.Trace, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r := newRun(p.library, plan, realPace{})
	defer context.AfterFunc(ctx, func() { r.fail(ctx.Err()) })()
	r.play()
	return r.trace(p.dialect)
}

func (r *run) trace(dialect model.Dialect) (*model.Trace, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.err != nil {
		return nil, r.err
	}
	return &model.Trace{Dialect: dialect, Events: r.log.Events}, nil
}

type realPace struct{}

func (realPace) exact() bool   { return false }
func (realPace) effort() int64 { return 0 }
func (realPace) rest() bool    { return processIdle.wait() }

func (realPace) pass(d time.Duration, wake, over <-chan struct{}) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-wake:
		return true
	case <-over:
	case <-timer.C:
	}
	return false
}
