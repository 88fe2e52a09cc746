package sup_test

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
)

// A Spec is a supervisor, wrapped or not, and gets the time that its own children need to stop.
func TestAPoolOfWrappedSubtreesWaitsForThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var drained atomic.Bool
		worker := sup.Func(func(ctx context.Context) error {
			<-ctx.Done()
			select {
			case <-time.After(10 * time.Second):
				drained.Store(true)
			case <-sup.Grace(ctx).Done():
			}
			return nil
		})
		tenant := sup.From(func(string) sup.Backoff {
			return sup.Backoff{Start: sup.Spec{Children: []sup.Child{{ID: "w", Start: worker, Shutdown: sup.Within(time.Minute)}}}}
		})
		root, _ := sup.Start(t.Context(), sup.Spec{Strategy: sup.SimpleOneForOne, Children: []sup.Child{{Start: tenant}}}, sup.WithLogger(nil))
		info, _ := sup.PoolOf[string](root).StartChild(t.Context(), "a")
		began := time.Now()
		must(t, root.Stop(t.Context(), nil))
		if !drained.Load() {
			t.Errorf("the subtree is typed %v, and its worker was killed after %v of its minute", info.Type, time.Since(began))
		}
	})
}
