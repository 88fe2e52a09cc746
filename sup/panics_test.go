package sup_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
)

// A bug in a metrics hook should not cost the children their orderly stop.
func TestAPanicInAnEventHandlerStillStopsChildrenInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var flushed atomic.Bool
		store := sup.Func(func(ctx context.Context) error {
			<-ctx.Done()
			select {
			case <-time.After(time.Second):
				flushed.Store(true)
			case <-sup.Grace(ctx).Done():
			}
			return nil
		})
		once := sup.Func(func(context.Context) error { return nil })
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		var logged bytes.Buffer
		err := sup.Run(ctx, sup.Spec{Children: []sup.Child{{ID: "store", Start: store}, {ID: "once", Start: once, Restart: sup.Temporary}}},
			sup.WithLogger(slog.New(slog.NewTextHandler(&logged, nil))),
			sup.WithEvents(func(e sup.Event) {
				if e.Kind == sup.EventTerminated {
					_ = e.Err.Error() // nil after a normal exit
				}
			}))
		if !flushed.Load() {
			t.Errorf("the store had no time to flush; Run returned %q; the log holds %q", err, logged.String())
		}
	})
}

// A child that returns a nil pointer as its error has a bug of its own. Its supervisor should outlive that.
func TestATypedNilErrorDoesNotEndTheSupervisor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		job := sup.FuncOf(func(context.Context, int) error {
			var problem *fs.PathError
			return problem
		})
		root, _ := sup.Start(t.Context(), sup.Spec{Strategy: sup.SimpleOneForOne,
			Children: []sup.Child{{Start: job, Restart: sup.Temporary}}},
			sup.WithLogger(slog.New(slog.NewTextHandler(io.Discard, nil))))
		defer func() { must(t, root.Stop(t.Context(), nil)) }()
		must(t, errorOf(sup.PoolOf[int](root).StartChild(t.Context(), 1)))
		synctest.Wait()
		if !root.Process.Alive() {
			t.Errorf("one temporary job ended the pool: %v", root.Wait(t.Context()))
		}
	})
}

type panickingWriter struct{}

func (panickingWriter) Write([]byte) (int, error) { panic("the log is gone") }

func TestAPanickingLoggerAndAWrappedNilLeaveTheTreeRunning(t *testing.T) {
	bubble(t, func(r *rig) {
		r.start(lenient(sup.OneForOne, r.workers("a", "b")...), sup.WithLogger(slog.New(slog.NewTextHandler(panickingWriter{}, nil))))
		r.exit("a", fmt.Errorf("open: %w", (*fs.PathError)(nil)))
		r.saw("+a")
		must(r, r.root.Stop(r.ctx, nil))
		r.saw("-b -a")
	})
}

func TestASupervisorWhoseGoroutineIsEndedStopsItsChildrenInOrder(t *testing.T) {
	bubble(t, func(r *rig) {
		spec := lenient(sup.OneForOne, r.worker("a"), r.scripted("b", script{stopping: time.Second}))
		leave := func() {}
		r.start(sup.Spec{Init: func(context.Context) (sup.Spec, error) { leave(); return spec, nil }})
		leave = runtime.Goexit
		wantError(r, r.root.Reload(r.ctx), sup.ErrNotRunning)
		r.saw("-b -a")
	})
}
