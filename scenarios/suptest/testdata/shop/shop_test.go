package shop

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/suptest"
)

func simulate(t *testing.T, bug Bug) {
	suptest.Simulate(t, func(w *suptest.World) {
		db, payments, shop := newDatabase(), newPayments(), New(bug, clientTLS)
		go func() {
			defer db.Close()
			defer payments.Close()
			if err := shop.Run(); err != nil {
				w.Errorf("Run: %v", err)
			}
		}()
		context.AfterFunc(w.Context(), func() { w.Signal(syscall.SIGTERM) })
		w.Network("db.internal:5432")
		w.Network("pay.example.com:443")

		var orders atomic.Int64
		var answered sync.Map
		order := func() {
			id := fmt.Sprint("order", orders.Add(1))
			response, err := http.Post("http://localhost:8080/?id="+id, "", nil)
			if err != nil {
				return
			}
			defer response.Body.Close()
			receipt, err := io.ReadAll(response.Body)
			if answered.Store(id, true); err != nil || response.StatusCode != http.StatusOK {
				return
			}
			if string(receipt) != "INSERT "+id+" done" {
				w.Errorf("%s has got the receipt %q", id, receipt)
			}
		}
		w.Action("order", order)
		w.Always("no order is written twice", func() error {
			return db.each(func(id string, writes int) error { return unless(writes == 1, "%s is written %d times", id, writes) })
		})
		w.Eventually("every connection is given back", time.Minute, func() error {
			return unless(shop.DB.Stats().InUse == 0, "one is in use")
		})
		w.Finally("no order is dropped", func() error {
			return db.each(func(id string, _ int) error {
				_, ok := answered.Load(id)
				return unless(ok, "%s is written, but has got no answer", id)
			})
		})
	})
}

func unless(ok bool, format string, args ...any) error {
	if ok {
		return nil
	}
	return fmt.Errorf(format, args...)
}

func TestSound(t *testing.T) { simulate(t, "") }

func TestBug(t *testing.T) {
	for _, bug := range []Bug{DroppedAtStop, KeptConnection, WrittenTwice, ShortRead, LateReply} {
		t.Run(string(bug), func(t *testing.T) { simulate(t, bug) })
	}
}

func TestAnAddressThatNobodyDials(t *testing.T) {
	suptest.Simulate(t, func(w *suptest.World) {
		w.Network("db.internl:5432", "reset")
		w.Action("nothing", func() {})
	})
}

func TestAFaultThatThereIsNot(t *testing.T) {
	suptest.Simulate(t, func(w *suptest.World) { w.Network("db:5432", "drop") })
}

func TestAnAddressWithoutAPort(t *testing.T) {
	suptest.Simulate(t, func(w *suptest.World) { w.Network("db") })
}
