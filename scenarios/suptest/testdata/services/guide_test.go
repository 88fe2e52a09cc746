package services

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

// TestOrders is the example of docs/simulate.md.
func TestOrders(t *testing.T) {
	suptest.Simulate(t, func(w *suptest.World) { // called once for each run
		db := newFakeDB()
		s := newOrders(db)
		w.Supervise(s.Spec())
		w.Inject(suptest.Crashes("root/writer", 2))
		w.Fault("db down", db.SetDown)
		w.Action("order", s.Submit)
		w.Always("no order is written twice", db.NoDuplicates)
		w.Eventually("every order is written", time.Minute, s.AllWritten)
	})
}

type fakeDB struct {
	mu     sync.Mutex
	down   bool
	writes map[int]int
}

func newFakeDB() *fakeDB { return &fakeDB{writes: map[int]int{}} }

func (d *fakeDB) SetDown(down bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.down = down
}

func (d *fakeDB) write(order int) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.down {
		return errors.New("connection refused")
	}
	d.writes[order]++
	return nil
}

func (d *fakeDB) NoDuplicates() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	for order, n := range d.writes {
		if n > 1 {
			return fmt.Errorf("order %d is written %d times", order, n)
		}
	}
	return nil
}

type orders struct {
	db                 *fakeDB
	mu                 sync.Mutex
	submitted, written int
}

func newOrders(db *fakeDB) *orders { return &orders{db: db} }

func (o *orders) Spec() sup.Spec {
	return sup.Spec{Intensity: sup.Restarts(10), Children: []sup.Child{{ID: "writer", Start: sup.Backoff{Start: sup.Func(o.write)}}}}
}

func (o *orders) Submit() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.submitted++
}

func (o *orders) write(ctx context.Context) error {
	for sleep(ctx, time.Second) {
		for ; o.AllWritten() != nil; o.written++ {
			if err := o.db.write(o.written); err != nil {
				return err
			}
		}
	}
	return nil
}

func (o *orders) AllWritten() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.written < o.submitted {
		return fmt.Errorf("%d of %d are written", o.written, o.submitted)
	}
	return nil
}
