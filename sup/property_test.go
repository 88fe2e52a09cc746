package sup_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/goroutines"
)

// Random trees of real workers get random faults and calls. What sup says of them in its events, snapshots and
// errors must agree with a ledger that the runtime and the workers keep.
func TestEventsSnapshotsAndErrorsAgreeWithWhatHappened(t *testing.T) { playTrees(t, 0, 300) }

func TestLongEventsSnapshotsAndErrorsAgreeWithWhatHappened(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
	seed, _ := strconv.ParseUint(os.Getenv("SUPSIM_SEED"), 10, 64)
	playTrees(t, seed, 20_000)
}

func playTrees(t *testing.T, seed, trees uint64) {
	for i := range trees {
		synctest.Test(t, func(t *testing.T) {
			defer time.Sleep(24 * time.Hour) // for the abandoned runs
			p := &randomPlay{ledger: newLedger(t), random: rand.New(rand.NewPCG(seed, i))}
			defer func() {
				if t.Failed() {
					t.Logf("in tree %d of seed %d", i, seed)
				}
			}()
			p.play()
		})
	}
}

type randomPlay struct {
	*ledger
	random *rand.Rand // guarded by the ledger's lock once the tree runs
}

func (p *randomPlay) intN(n int) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.random.IntN(n)
}

func oneOf[T any](p *randomPlay, choices ...T) T { return choices[p.intN(len(choices))] }

// upTo returns times that practically never coincide, so that the order of events does not depend on the scheduler.
func (p *randomPlay) upTo(longest time.Duration) time.Duration {
	return time.Duration(1+p.intN(1<<30)) * (longest >> 30)
}

func (p *randomPlay) supervisor(path string, depth int) sup.Spec {
	spec := sup.Spec{
		Strategy:  oneOf(p, sup.OneForOne, sup.OneForAll, sup.RestForOne, sup.SimpleOneForOne),
		Intensity: sup.Restarts(oneOf(p, 0, 2, 10)),
		Period:    time.Hour,
	}
	size := 1 + p.intN(3)
	if spec.Strategy == sup.SimpleOneForOne {
		size = 1
	}
	for _, id := range []string{"a", "b", "c"}[:size] {
		child := sup.Child{
			ID: id, Start: sup.Setup(p.setup), Exclusive: p.intN(4) == 0,
			Restart:      oneOf(p, sup.Permanent, sup.Permanent, sup.Transient, sup.Temporary),
			Shutdown:     oneOf(p, sup.Infinity, sup.BrutalKill, sup.Within(p.upTo(4*time.Second)), sup.Within(time.Minute)),
			StartTimeout: oneOf(p, 0, 0, p.upTo(20*time.Second)),
		}
		if depth < 2 && p.intN(3) == 0 {
			nested := p.supervisor(path+"/"+id, depth+1)
			child.Start, child.StartTimeout = nested, 0
			if nested.Strategy == sup.SimpleOneForOne { // killed, it would not report the children that had ended
				child.Shutdown = sup.Infinity
			}
		}
		p.specs[path+"/"+id] = child.WithDefaults()
		if p.intN(4) == 0 {
			child.Start = sup.Backoff{Start: child.Start, Min: p.upTo(10 * time.Second)}
		}
		spec.Children = append(spec.Children, child)
	}
	return spec
}

// setup starts a worker that may fail to start, crash on demand, and be slow or fail to stop.
func (p *randomPlay) setup(ctx context.Context) (sup.Func, error) {
	r := p.runOf(ctx)
	time.Sleep(p.upTo(2 * time.Second))
	if err := oneOf(p, nil, nil, nil, nil, nil, nil, nil, nil, nil, nil, sup.ErrIgnore, errors.New("no start")); err != nil {
		p.stamp(&r.returned)
		return nil, err
	}
	return func(ctx context.Context) error {
		defer p.stamp(&r.returned)
		select {
		case err := <-r.exit:
			return err
		case <-ctx.Done():
		}
		p.stamp(&r.told)
		time.Sleep(p.upTo(4 * time.Second))
		return oneOf(p, nil, ctx.Err(), errors.New("no flush"))
	}, nil
}

func (p *randomPlay) play() {
	var tree sup.Inspector
	ctx, done := p.Context(), make(chan error, 1)
	spec, runtime := p.supervisor("root", 0), goroutines.New(goroutines.Config{Observer: p.ledger})
	go func() {
		done <- errorOf(sup.Start(ctx, spec, sup.WithRuntime(runtime), sup.WithInspector(&tree), sup.WithEvents(p.addEvent)))
	}()
	look := func() {
		time.Sleep(p.upTo(oneOf(p, 2*time.Second, 10*time.Second)))
		synctest.Wait()
		p.checkSnapshot(tree.Snapshot())
	}
	for range 25 {
		look()
		p.disturb(ctx)
	}
	for len(done) == 0 {
		look()
	}
	if err := <-done; err != nil {
		want(p, "the error of Start", err, p.allRuns()[0].reason)
	}
	look()
	root, before := sup.Supervisor{Process: p.allRuns()[0].process}, p.eventCount()
	go func() { done <- root.Stop(ctx, nil) }()
	for len(done) == 0 {
		look()
	}
	if err := <-done; !errors.Is(err, sup.ErrNotRunning) {
		p.checkStopErrors(err, before)
	}
	time.Sleep(time.Hour)
	p.checkSnapshot(tree.Snapshot())
	p.checkEvents()
	p.checkCauses()
}

// disturb ends a worker, or makes a call, which may have to wait for a busy supervisor.
func (p *randomPlay) disturb(ctx context.Context) {
	live := p.liveRuns()
	if len(live) == 0 {
		return
	}
	r, id := oneOf(p, live...), oneOf(p, "a", "b", "c")
	handle := sup.Supervisor{Process: r.process}
	switch {
	case !r.supervises():
		select {
		case r.exit <- oneOf(p, nil, sup.ErrShutdown, fmt.Errorf("crash at %v", time.Now()), errors.New("crash")):
		default: // it is stopping
		}
	case p.intN(4) == 0:
		go func() { _ = handle.TerminateChild(ctx, id) }()
	default: // a pool refuses the first call, and any other supervisor the second
		go func() {
			_, _ = handle.RestartChild(ctx, id)
			_, _ = sup.PoolOf[int](handle).StartChild(ctx, 0)
		}()
	}
}
