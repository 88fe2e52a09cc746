package inproc

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/benbjohnson/clock"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/sim"
)

// ImpatientPlayer is the player of InSynctest with a shorter limit on stalls.
func ImpatientPlayer(t *testing.T, library Library, limit time.Duration) impl.Player {
	return bubblePlayer{t, library, library.Info().Dialect, limit}
}

// MockPlayer plays on a clock.Mock, which it moves from timer to timer whenever the process is idle.
func MockPlayer(library Library) impl.Player {
	return mockPlayer{realPlayer{library, library.Info().Dialect}}
}

type mockPlayer struct{ realPlayer }

func (p mockPlayer) Play(_ context.Context, plan faults.Plan, _ sim.Source) (*model.Trace, error) {
	mock := &mockPace{Mock: clock.NewMock()}
	r := newRun(p.library, plan, mock, mock)
	r.play()
	return r.trace(p.dialect)
}

type mockPace struct {
	*clock.Mock
	mu        sync.Mutex
	deadlines []time.Time
}

func (m *mockPace) Timer(d time.Duration) *clock.Timer {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.deadlines = append(m.deadlines, m.Now().Add(d))
	return m.Mock.Timer(d)
}

func (*mockPace) exact() bool   { return true }
func (*mockPace) effort() int64 { return 0 }
func (*mockPace) rest() bool    { return processIdle.wait() }

func (m *mockPace) pass(d time.Duration, wake, over <-chan struct{}) bool {
	for end := m.Now().Add(d); m.Now().Before(end); {
		m.rest()
		select {
		case <-wake:
			return true
		case <-over:
			return false
		default:
		}
		m.mu.Lock()
		next := slices.MinFunc(append(m.deadlines, end), time.Time.Compare)
		m.deadlines = slices.DeleteFunc(m.deadlines, func(t time.Time) bool { return !t.After(next) })
		m.mu.Unlock()
		m.Set(next)
	}
	return false
}
