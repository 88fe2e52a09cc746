package services

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/benbjohnson/clock"
	"github.com/thejerf/suture/v4"

	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

func idle(ctx context.Context) error {
	<-ctx.Done()
	return nil
}

type service func(context.Context) error

func (s service) Serve(ctx context.Context) error { return s(ctx) }

func racesTimeout(w *suptest.World) {
	done := make(chan bool, 1)
	go func() { done <- true }()
	select {
	case <-done:
	case <-time.After(10 * time.Millisecond):
		w.Fatalf("the timeout has won")
	}
}

func panicsOnRestart(w *suptest.World) {
	starts := 0
	w.Supervise(tree(func(ctx context.Context) error {
		if starts++; starts == 2 {
			panic("second start")
		}
		return idle(ctx)
	}))
	w.Inject(suptest.Crashes("root/a", 1))
}

func leaks(w *suptest.World) {
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
}

func overruns(w *suptest.World) {
	w.Supervise(tree(func(ctx context.Context) error { return idle(sup.Grace(ctx)) }))
}

// TestProbe has a subtest for each promise of Simulate. The test that runs this one knows what must come of each.
func TestProbe(t *testing.T) {
	probe := func(name string, body func(*suptest.World), options ...suptest.Option) {
		t.Run(name, func(t *testing.T) { suptest.Simulate(t, body, options...) })
	}
	probe("timeout", racesTimeout)
	probe("exactTime", racesTimeout, suptest.Stalls(0))
	probe("caughtPanic", panicsOnRestart)
	probe("waivedPanic", panicsOnRestart, suptest.Waive("panic"))
	probe("waivedLeak", leaks, suptest.Waive("goroutine-leak"))
	probe("overrun", overruns)
	probe("waivedOverrun", overruns, suptest.Waive("shutdown-overrun"))
	probe("deadlock", func(*suptest.World) { select {} })
	probe("waivedEveryRun", func(*suptest.World) { select {} }, suptest.Waive("deadlock"))
	probe("stuckAction", func(w *suptest.World) { w.Action("wait", func() { select {} }) })
	probe("givesUpAlone", func(w *suptest.World) {
		w.Supervise(tree(func(context.Context) error { return errors.New("no config") }))
	})
	probe("givesUpInOutage", func(w *suptest.World) {
		var up atomic.Int32
		w.Supervise(tree(func(ctx context.Context) error {
			up.Add(1)
			defer up.Add(-1)
			return idle(ctx)
		}))
		w.Inject(suptest.Outage("root/a", time.Second).StartTakes(time.Millisecond))
		w.Eventually("it is up", time.Second, func() error { return wants(up.Load(), 1) })
	})
	probe("outageAtBoot", func(w *suptest.World) {
		var up atomic.Int32
		w.Inject(suptest.Outage("root/a", time.Minute).AtBoot(), suptest.Outage("root/a", time.Second))
		connect := sup.Setup(func(context.Context) (sup.Func, error) { up.Store(1); return idle, nil })
		w.Supervise(sup.Spec{Children: []sup.Child{{ID: "a", Start: sup.Backoff{Start: connect, Forever: true, RetryFirstStart: true}}}})
		w.Eventually("it is up", 5*time.Second, func() error { return wants(up.Load(), 1) })
	})
	probe("outageFailsBoot", func(w *suptest.World) {
		w.Inject(suptest.Outage("root/a", time.Minute).AtBoot())
		w.Supervise(sup.Spec{Children: []sup.Child{{ID: "a", Start: sup.Setup(func(context.Context) (sup.Func, error) { return idle, nil })}}})
	})
	probe("bootOutageTooLate", func(w *suptest.World) {
		w.Supervise(tree(idle))
		w.Inject(suptest.Outage("root/a", time.Minute).AtBoot())
	})
	probe("stopDuringBoot", func(w *suptest.World) {
		w.Supervise(sup.Spec{Children: []sup.Child{{ID: "db", Start: sup.Setup(func(ctx context.Context) (sup.Func, error) {
			if !sleep(ctx, time.Second) {
				panic("no connection")
			}
			return idle, nil
		})}}})
	})
	probe("stallIsNoOverrun", func(w *suptest.World) {
		w.Supervise(sup.Spec{Children: []sup.Child{{ID: "a", Start: sup.Func(idle), Shutdown: sup.Within(time.Millisecond)}}})
	})
	probe("slowHandler", func(w *suptest.World) {
		w.Supervise(tree(idle, idle), sup.WithEvents(func(sup.Event) { time.Sleep(time.Second) }))
		w.Inject(suptest.Crashes("root/a", 2))
	})
	probe("contextEndsLast", func(w *suptest.World) {
		fake := w.Context()
		w.Supervise(tree(func(ctx context.Context) error {
			if <-ctx.Done(); fake.Err() != nil {
				w.Errorf("the fake has stopped first")
			}
			return nil
		}))
	})
	probe("alwaysSeesRest", func(w *suptest.World) {
		var a, b atomic.Int32
		var mu sync.Mutex
		w.Action("both", func() { a.Add(1); b.Add(1) })
		w.Action("lock", func() { mu.Lock(); time.Sleep(time.Second); mu.Unlock() })
		w.Always("they are equal", func() error { return wants(a.Load(), b.Load()) })
		w.Always("a check may wait", func() error { mu.Lock(); defer mu.Unlock(); return nil })
	})
	probe("alwaysBroken", func(w *suptest.World) {
		var busy atomic.Int32
		w.Action("work", func() {
			log.Print("from log")
			slog.Info("from slog")
			w.Logf("from the world")
			busy.Add(1)
			time.Sleep(time.Second)
			busy.Add(-1)
		})
		w.Always("one at a time", func() error { return wants(max(busy.Load(), 1), 1) })
	})
	probe("neverAsked", func(w *suptest.World) { w.Always("stuck", func() error { select {} }) })
	probe("wrongPath", func(w *suptest.World) {
		w.Supervise(tree(idle))
		w.Inject(suptest.Crashes("root/b", 1))
	})
	probe("faultAfterTheEnd", func(w *suptest.World) { w.Fault("db", func(bool) {}) })
	probe("value", func(w *suptest.World) {
		if n := w.Int("size", 10, 1000); n > 700 {
			w.Errorf("too large")
		}
	})
	probe("polls", func(*suptest.World) {
		var flag atomic.Bool
		time.AfterFunc(time.Millisecond, func() { flag.Store(true) })
		for !flag.Load() {
			runtime.Gosched()
		}
	})
	probe("spinsDuringFault", func(w *suptest.World) {
		var down atomic.Bool
		w.Supervise(tree(func(ctx context.Context) error {
			for sleep(ctx, time.Second) {
				for down.Load() && ctx.Err() == nil {
				}
			}
			return nil
		}))
		w.Fault("db", down.Store)
	})
	probe("clock", func(w *suptest.World) {
		c := clock.New()
		began := c.Now()
		if c.Sleep(time.Hour); c.Since(began) != time.Hour {
			w.Errorf("%v have passed", c.Since(began))
		}
	}, suptest.Stalls(0))
	probe("suture", func(w *suptest.World) {
		var up atomic.Int32
		fail := make(chan error, 1)
		root := suture.New("root", suture.Spec{EventHook: func(suture.Event) {}})
		root.Add(service(func(ctx context.Context) error {
			up.Add(1)
			defer up.Add(-1)
			select {
			case err := <-fail:
				return err
			case <-ctx.Done():
				return ctx.Err()
			}
		}))
		go root.Serve(w.Context())
		w.Action("fail", func() {
			select {
			case fail <- errors.New("boom"):
			default:
			}
		})
		w.Eventually("it is up", time.Minute, func() error { return wants(up.Load(), 1) })
		w.Finally("it is down", func() error { return wants(up.Load(), 0) })
	})
	probe("pool", func(w *suptest.World) {
		job := sup.FuncOf(func(ctx context.Context, _ int) error { return idle(ctx) })
		root := w.Supervise(sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{Start: job}}})
		w.Action("add", func() { _, _ = sup.PoolOf[int](root).StartChild(context.Background(), 1) })
		w.Inject(suptest.Crashes("root/*", 2))
	})
	probe("nilCheck", func(w *suptest.World) { w.Always("nothing", nil) })
	t.Run("outerT", func(t *testing.T) { suptest.Simulate(t, func(*suptest.World) { t.Error("lost") }) })
	runs := 0
	probe("keptState", func(w *suptest.World) {
		if runs++; runs > 1 {
			w.Errorf("not the first")
		}
	})
	probe("anyTree", anyTree, suptest.Waive("gave-up", "shutdown-overrun"))
}

func wants(got, want int32) error {
	if got != want {
		return fmt.Errorf("got %d, want %d", got, want)
	}
	return nil
}

// anyTree draws a tree whose workers end in every way. The model must accept each trace.
func anyTree(w *suptest.World) {
	draw := func(n int) int { return w.Int("choice", 0, n-1) }
	pause := func() time.Duration { return time.Duration(draw(3)) * time.Second }
	reason := func() error {
		return []error{nil, sup.ErrShutdown, errors.New("boom"), context.Canceled, sup.ErrIgnore}[draw(5)]
	}
	work := sup.Func(func(ctx context.Context) error {
		if draw(4) > 0 || !sleep(ctx, time.Second+pause()) {
			<-ctx.Done()
			time.Sleep(pause())
		}
		return reason()
	})
	setup := sup.Setup(func(context.Context) (sup.Func, error) {
		if time.Sleep(pause()); draw(8) == 0 {
			return nil, reason()
		}
		return work, nil
	})
	var faults []suptest.Fault
	var supervisor func(path string, depth int) sup.Spec
	supervisor = func(path string, depth int) sup.Spec {
		spec := sup.Spec{Strategy: sup.Strategy(draw(3)), Intensity: sup.Restarts(draw(5)), AutoShutdown: sup.AutoShutdown(draw(3))}
		for i := range 1 + draw(3) {
			child := sup.Child{ID: fmt.Sprint(i), Start: []sup.Starter{work, setup}[draw(2)], Restart: sup.Restart(draw(4))}
			child.Shutdown = []sup.Shutdown{{}, sup.BrutalKill, sup.Within(0), sup.Within(time.Second), sup.Infinity}[draw(5)]
			child.Significant = spec.AutoShutdown != sup.Never && child.Restart > sup.Permanent && draw(2) == 0
			if depth < 2 && draw(3) == 0 {
				child.Start = supervisor(path+"/"+child.ID, depth+1)
			}
			if draw(3) == 0 {
				child.Start = sup.Backoff{Start: child.Start, Jitter: float64(draw(2)) / 2, RetryFirstStart: draw(2) == 0, Forever: draw(4) == 0}
			}
			spec.Children = append(spec.Children, child)
			if path == "root" {
				faults = append(faults, suptest.Crashes("root/"+child.ID, 2), suptest.Outage("root/"+child.ID, time.Second).StartTakes(pause()))
			}
		}
		if draw(4) == 0 {
			return sup.Spec{Init: func(context.Context) (sup.Spec, error) { return spec, nil }}
		}
		return spec
	}
	w.Supervise(supervisor("root", 0))
	w.Inject(faults...)
}

var edit = flag.String("edit", "", "stands for an edit of the code")

// TestSaved is run several times on one folder.
func TestSaved(t *testing.T) {
	suptest.Simulate(t, func(w *suptest.World) {
		if *edit == "unrelated" {
			w.Supervise(sup.Spec{Name: "other"})
		}
		sendAfterClose(w, *edit == "mend")
	})
}
