package sup_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/supsim/supsim/sup"
)

// storm crashes workers while callers add, stop, restart and kill parts of their tree, and take snapshots of it.
type storm struct {
	*testing.T
	ctx     context.Context
	root    sup.Supervisor
	crash   chan struct{} // whichever worker receives from it crashes
	crashes atomic.Int64
	running atomic.Int64
}

const stormWidth = 4

var stormGroups = map[string]sup.Strategy{"one": sup.OneForOne, "all": sup.OneForAll, "rest": sup.RestForOne}

func (s *storm) work(ctx context.Context) error {
	s.running.Add(1)
	defer s.running.Add(-1)
	select {
	case <-s.crash:
		if s.crashes.Add(1)%1000 == 0 {
			panic(errBoom)
		}
		return errBoom
	case <-ctx.Done():
		return ctx.Err()
	}
}

func briefly(start sup.Starter) sup.Starter {
	return sup.Backoff{Start: start, Min: time.Microsecond, Max: 20 * time.Microsecond, Jitter: 0.5}
}

func (s *storm) spec() sup.Spec {
	tireless := func(name string, strategy sup.Strategy, children ...sup.Child) sup.Spec {
		return sup.Spec{Name: name, Strategy: strategy, Intensity: sup.Restarts(math.MaxInt), Period: time.Millisecond, Children: children}
	}
	template := sup.Child{Start: briefly(sup.FuncOf(func(ctx context.Context, _ int) error { return s.work(ctx) }))}
	root := tireless("", sup.OneForOne, sup.Child{ID: "pool", Start: tireless("pool", sup.SimpleOneForOne, template)})
	for name, strategy := range stormGroups {
		group := tireless(name, strategy)
		for i := range stormWidth {
			shutdown := []sup.Shutdown{sup.Infinity, sup.BrutalKill, sup.Within(0), {}}[i]
			child := sup.Child{ID: strconv.Itoa(i), Start: sup.Func(s.work), Shutdown: shutdown, Exclusive: i == 1}
			if i >= 2 {
				child.Start = briefly(child.Start)
			}
			group.Children = append(group.Children, child)
		}
		root.Children = append(root.Children, sup.Child{ID: name, Start: group})
	}
	return root
}

// allow fails the test on any error but those given. A call that hangs ends in the context's error.
func (s *storm) allow(err error, allowed ...error) {
	for _, target := range allowed {
		if errors.Is(err, target) {
			return
		}
	}
	if err != nil {
		s.Errorf("a call failed: %v", err)
	}
}

// revive starts the children that are down. To terminate one that is restarting leaves its group down too.
func (s *storm) revive(group sup.Supervisor) {
	for i := 0; i < stormWidth; {
		_, err := group.RestartChild(s.ctx, strconv.Itoa(i))
		s.allow(err, sup.ErrNotRunning, sup.ErrRunning, sup.ErrRestarting)
		if !errors.Is(err, sup.ErrStartFailed) { // which means that it is held back
			i++
		}
	}
}

// disturb makes calls that leave the group with the children that it had.
func (s *storm) disturb(name string) {
	group, id := s.root.Lookup(name), strconv.Itoa(rand.IntN(stormWidth))
	s.allow(group.TerminateChild(s.ctx, id), sup.ErrNotRunning)
	s.revive(group)
	s.allow(errorOf(group.StartChild(s.ctx, sup.Child{ID: "extra", Start: sup.Func(s.work), Restart: sup.Temporary})), sup.ErrNotRunning)
	s.allow(errorOf(group.WhichChildren(s.ctx)), sup.ErrNotRunning)
	s.allow(group.TerminateChild(s.ctx, "extra"), sup.ErrNotRunning, sup.ErrNotFound)
	if rand.IntN(20) == 0 {
		time.AfterFunc(0, group.Kill)
	}
}

func TestStress(t *testing.T) { stress(t, 100_000) }

func TestLongStress(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
	stress(t, 10_000_000)
}

func stress(t *testing.T, crashes int64) {
	const poolSize = 64
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Minute)
	defer cancel()
	s := &storm{T: t, ctx: ctx, crash: make(chan struct{})}
	var err error
	s.root, err = sup.Start(ctx, s.spec(), sup.WithLogger(nil))
	must(t, err)
	pool := sup.PoolOf[int](s.root.Lookup("pool"))
	for i := range poolSize {
		must(t, errorOf(pool.StartChild(ctx, i)))
	}

	var callers sync.WaitGroup
	calm := make(chan struct{})
	repeat := func(call func()) {
		callers.Go(func() {
			for {
				select {
				case <-calm:
					return
				case <-time.After(50 * time.Microsecond):
					call()
				}
			}
		})
	}
	for name := range stormGroups {
		repeat(func() { s.disturb(name) })
	}
	repeat(func() {
		if counts, err := pool.CountChildren(ctx); err != nil || counts.Workers != poolSize {
			t.Errorf("the pool has %+v, %v, want %d workers", counts, err, poolSize)
		}
	})
	repeat(func() {
		if got := len(s.root.Snapshot().Root.Children[0].Children); got != poolSize {
			t.Errorf("a snapshot of the pool has %d children, want %d", got, poolSize)
		}
	})
	repeat(func() {
		hasty, cancel := context.WithTimeout(ctx, 10*time.Microsecond)
		defer cancel()
		s.allow(errorOf(pool.WhichChildren(hasty)), context.DeadlineExceeded)
	})
	before := heapInUse()
	for range crashes {
		select {
		case s.crash <- struct{}{}:
		case <-ctx.Done():
			t.Fatal("no worker is left to crash")
		}
	}
	close(calm)
	callers.Wait()

	s.awaitRunning(poolSize + stormWidth*len(stormGroups))
	if grown := heapInUse() - before; grown > 2<<20 {
		t.Errorf("the heap has grown by %d bytes", grown)
	}
	s.allow(s.root.Stop(ctx, nil), sup.ErrKilled) // some have a shutdown time of 0
	s.awaitRunning(0)
	for len(s.root.Snapshot().Abandoned) > 0 {
		must(t, ctx.Err())
		time.Sleep(time.Millisecond)
	}
	want(t, "crashes", s.crashes.Load(), crashes)
}

func (s *storm) awaitRunning(workers int) {
	s.Helper()
	const steady = 10 // a count that is only passed through does not do
	for matches := 0; matches < steady; time.Sleep(time.Millisecond) {
		if matches++; s.running.Load() != int64(workers) {
			matches = 0
		}
		if s.ctx.Err() != nil {
			s.Fatalf("%d workers are running, want %d", s.running.Load(), workers)
		}
	}
}
