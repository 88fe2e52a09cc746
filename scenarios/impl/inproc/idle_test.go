package inproc_test

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl/inproc"
)

func TestQuietWaitsForASupervisorThatIsStillComputing(t *testing.T) {
	thinks := library(func(ctx context.Context, p *inproc.Process) error {
		child := startOnly(ctx, p)
		for began := time.Now(); time.Since(began) < 10*time.Millisecond; {
			continue
		}
		_ = child.Run(ctx, nil)
		return nil
	})
	wantConforms(t, thinks)
}

func TestQuietComesWhileOtherWorkKeepsTheProcessBusy(t *testing.T) {
	var done atomic.Bool
	var spinning sync.WaitGroup
	spinning.Go(func() {
		for !done.Load() {
			continue
		}
	})
	wantConforms(t, tiny{})
	done.Store(true)
	spinning.Wait()
}

// wantConforms tries again after a failure, as the machine may stall for longer than the slack.
func wantConforms(t *testing.T, l inproc.Library) {
	t.Helper()
	for tries := 5; ; tries-- {
		trace, err := inproc.OnRealClock(l).NewPlayer().Play(t.Context(), planOf(crash), nil)
		if err != nil {
			t.Fatal(err)
		}
		verdict := model.Check(trace)
		if verdict.Outcome == model.Conforms {
			return
		}
		if tries == 1 {
			t.Fatalf("%+v\n%s", verdict, strings.Join(trace.Describe(), "\n"))
		}
	}
}
