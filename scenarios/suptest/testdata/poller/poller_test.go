// Package poller is the README's example. Its test fails.
package poller

import (
	"context"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

type service struct{ rows chan time.Time }

func newService() *service { return &service{make(chan time.Time)} }

func (s *service) spec() sup.Spec {
	return sup.Spec{Children: []sup.Child{{ID: "poller", Start: sup.Func(s.poll)}, {ID: "sink", Start: sup.Func(s.sink)}}}
}

func (s *service) poll(ctx context.Context) error {
	for {
		select {
		case row := <-time.After(time.Second):
			s.rows <- row // to the sink, which stops first
		case <-ctx.Done():
			return nil
		}
	}
}

func TestService(t *testing.T) {
	suptest.Simulate(t, func(w *suptest.World) { w.Supervise(newService().spec()) })
}

func (s *service) sink(ctx context.Context) error {
	for {
		select {
		case <-s.rows:
		case <-ctx.Done():
			return nil
		}
	}
}
