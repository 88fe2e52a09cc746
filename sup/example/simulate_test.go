package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

// The tree, the handlers and the jobs are the real ones. The listener and the database's connection are fakes.
func TestUnderTheSimulator(t *testing.T) {
	suptest.Simulate(t, func(w *suptest.World) {
		var inspector sup.Inspector
		handler := routes(&inspector)
		ask := func(ctx context.Context, method, target string) *httptest.ResponseRecorder {
			answer := httptest.NewRecorder()
			handler.ServeHTTP(answer, httptest.NewRequestWithContext(ctx, method, target, nil))
			return answer
		}
		requests, db := make(chan string, 8), &fakeDatabase{lost: make(chan struct{}, 1)}
		web := sup.Func(func(ctx context.Context) error {
			for {
				select {
				case target := <-requests:
					if answer := ask(ctx, http.MethodPost, target); answer.Code != http.StatusAccepted && answer.Code != http.StatusServiceUnavailable {
						w.Errorf("%s: %d %s", target, answer.Code, answer.Body)
					}
				case <-ctx.Done():
					return nil
				}
			}
		})
		w.Supervise(tree(web, sup.Setup(db.connect), sidecar("")), sup.WithInspector(&inspector), sup.WithStartTimeout(10*time.Second))

		w.Inject(suptest.Crashes("root/web", 2), suptest.Crashes("root/jobs", 1), suptest.Crashes("root/jobs/*", 2))
		w.Fault("database down", db.setDown)
		var posted atomic.Int32
		w.Action("post a job", func() {
			if int(posted.Add(1)) <= cap(requests) {
				requests <- fmt.Sprintf("/jobs?for=%ds", w.Int("seconds", 0, 30))
			}
		})
		w.Always("at most one connection", func() error { return db.hasAtMost(1) })
		w.Eventually("it is ready", time.Minute, func() error {
			if answer := ask(context.Background(), http.MethodGet, "/ready"); answer.Code != http.StatusOK {
				return errors.New(answer.Body.String())
			}
			return nil
		})
		w.Finally("the connection is closed", func() error { return db.hasAtMost(0) })
	})
}

type fakeDatabase struct {
	down        atomic.Bool
	lost        chan struct{}
	connections atomic.Int32
}

func (d *fakeDatabase) setDown(down bool) {
	if d.down.Store(down); down && len(d.lost) == 0 {
		d.lost <- struct{}{}
	}
}

func (d *fakeDatabase) connect(context.Context) (sup.Func, error) {
	if d.down.Load() {
		return nil, errors.New("connection refused")
	}
	d.connections.Add(1)
	return func(ctx context.Context) error {
		defer d.connections.Add(-1)
		select {
		case <-d.lost:
			return errors.New("the connection was lost")
		case <-ctx.Done():
			return nil
		}
	}, nil
}

func (d *fakeDatabase) hasAtMost(most int32) error {
	if n := d.connections.Load(); n > most {
		return fmt.Errorf("%d are open", n)
	}
	return nil
}
