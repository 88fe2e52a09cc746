package sup_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
)

// A health check should learn promptly that a child is waiting for its restart.
func TestAChildInBackoffIsSeenAsRestarting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		db := sup.Func(func(context.Context) error { time.Sleep(time.Millisecond); return errors.New("refused") })
		root, _ := sup.Start(t.Context(), sup.Spec{Intensity: sup.Restarts(100), Children: []sup.Child{
			{ID: "db", Start: sup.Backoff{Start: db, Min: 30 * time.Second}}}}, sup.WithLogger(nil))
		defer func() { must(t, root.Stop(t.Context(), nil)) }()
		time.Sleep(time.Second)
		asked := time.Now()
		list, _ := root.WhichChildren(t.Context())
		if took := time.Since(asked); took > time.Second || list[0].State != sup.Restarting {
			t.Errorf("the answer took %v and says %v, of a child that is up for 1ms in 30s", took, list[0].State)
		}
		time.Sleep(time.Second)
	})
}

// Each child of a pool is said to have a delay of its own, so 100 that fail together are back after about one delay.
func TestPoolChildrenBackOffSideBySide(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		blip := make(chan struct{})
		var back atomic.Int32
		link := sup.FuncOf(func(ctx context.Context, _ int) error {
			select {
			case <-blip:
				back.Add(1)
				<-ctx.Done()
				return nil
			default:
			}
			<-blip
			return errors.New("link lost")
		})
		root, _ := sup.Start(t.Context(), sup.Spec{Strategy: sup.SimpleOneForOne, Intensity: sup.Restarts(1000),
			Children: []sup.Child{{Start: sup.Backoff{Start: link, Min: time.Second}}}}, sup.WithLogger(nil))
		defer func() { must(t, root.Stop(t.Context(), nil)) }()
		for i := range 100 {
			must(t, errorOf(sup.PoolOf[int](root).StartChild(t.Context(), i)))
		}
		synctest.Wait()
		began := time.Now()
		close(blip)
		time.Sleep(2500 * time.Millisecond)
		early := back.Load()
		must(t, errorOf(root.CountChildren(t.Context())))
		if early != 100 {
			t.Errorf("%d of 100 were back after 2.5s; the pool answered a call after %v", early, time.Since(began))
		}
	})
}

// A set-up that takes long to fail has never been healthy, so its delay should grow.
func TestASlowFailedStartDoesNotResetTheBackoff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var failed time.Time
		var longest time.Duration
		dial := sup.Setup(func(context.Context) (sup.Func, error) {
			if failed.IsZero() {
				failed = time.Now()
				return func(context.Context) error { return errors.New("reset") }, nil
			}
			longest = max(longest, time.Since(failed))
			time.Sleep(2 * time.Second)
			failed = time.Now()
			return nil, errors.New("dial timed out")
		})
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		_ = sup.Run(ctx, sup.Spec{Intensity: sup.Restarts(100), Children: []sup.Child{
			{ID: "db", Start: sup.Backoff{Start: dial, Min: time.Millisecond, Max: time.Second}}}}, sup.WithLogger(nil))
		if longest < time.Second {
			t.Errorf("after a minute of failed starts the delay is still %v", longest)
		}
	})
}

// A stop during a back-off should not run the child once more.
func TestAStopDuringBackoffDoesNotRunTheChild(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var runs atomic.Int32
		send := sup.Func(func(context.Context) error { runs.Add(1); panic("after the mail went out") })
		root, _ := sup.Start(t.Context(), sup.Spec{Children: []sup.Child{{ID: "a", Start: sup.Backoff{Start: send, Min: time.Minute}}}}, sup.WithLogger(nil))
		time.Sleep(time.Second)
		must(t, root.Stop(t.Context(), nil))
		if n := runs.Load(); n != 1 {
			t.Errorf("it ran %d times", n)
		}
	})
}
