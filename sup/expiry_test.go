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

// A call whose caller gave up before the supervisor got to it should be dropped, or each retry runs the job again.
func TestACallThatExpiredInTheQueueIsNotCarriedOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var charged atomic.Int32
		job := sup.FuncOf(func(ctx context.Context, slow bool) error {
			if slow {
				<-ctx.Done()
				time.Sleep(4 * time.Second)
			} else {
				charged.Add(1)
			}
			return nil
		})
		root, _ := sup.Start(t.Context(), sup.Spec{Strategy: sup.SimpleOneForOne,
			Children: []sup.Child{{Start: job, Restart: sup.Temporary}}}, sup.WithLogger(nil))
		defer func() { must(t, root.Stop(t.Context(), nil)) }()
		pool := sup.PoolOf[bool](root)
		slow, _ := pool.StartChild(t.Context(), true)
		go func() { _ = pool.TerminateChild(t.Context(), slow.Process) }()
		synctest.Wait()
		for err := errors.New("untried"); err != nil; {
			ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
			_, err = pool.StartChild(ctx, false)
			cancel()
		}
		synctest.Wait()
		if n := charged.Load(); n != 1 {
			t.Errorf("one StartChild succeeded, and the job ran %d times", n)
		}
	})
}

func TestCallsThatExpireHoldNoMemory(t *testing.T) {
	for name, occupy := range map[string]func(r *rig){
		"reload": func(r *rig) { _ = r.root.Reload(r.ctx) },
		"stop":   func(r *rig) { _ = r.root.TerminateChild(r.ctx, "a") },
	} {
		bubble(t, func(r *rig) {
			slow := r.scripted("a", script{stopping: time.Hour}).With(sup.Child{Shutdown: sup.Infinity})
			r.start(slowReload(lenient(sup.OneForOne, slow), time.Hour))
			go occupy(r)
			synctest.Wait()
			const calls = 20_000
			before := heapInUse()
			for range calls {
				ctx, cancel := context.WithTimeout(r.ctx, time.Millisecond)
				wantError(r, errorOf(r.root.WhichChildren(ctx)), context.DeadlineExceeded)
				cancel()
			}
			if each := (heapInUse() - before) / calls; each > 8 {
				r.Errorf("during a %s, each call holds %d bytes", name, each)
			}
		})
	}
}
