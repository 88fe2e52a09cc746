package libraries

import (
	"context"
	"sync/atomic"

	"github.com/supsim/supsim/scenarios/impl/inproc"
)

type failure struct {
	child *child
	next  *failure
}

// atomics keeps failures on a stack without a lock, and is woken only if it sleeps.
func atomics(ctx context.Context, p *inproc.Process, children []*child) {
	var failures atomic.Pointer[failure]
	var asleep int32
	wake := make(chan struct{}, 1)
	start := func(c *child) {
		c.start(func(err error) {
			for pushed := !c.restartsAfter(err); !pushed; {
				f := &failure{c, failures.Load()}
				if pushed = fault == "store-for-compare-and-swap"; pushed {
					failures.Store(f)
				} else {
					pushed = failures.CompareAndSwap(f.next, f)
				}
			}
			if atomic.SwapInt32(&asleep, 0) == 1 {
				select {
				case wake <- struct{}{}:
				default:
				}
			}
		})
	}
	for _, c := range children {
		start(c)
	}
	p.Ready()
	for ctx.Err() == nil {
		if fault != "sleep-after-check" {
			atomic.StoreInt32(&asleep, 1)
		}
		var f *failure
		if fault != "load-then-clear" {
			f = failures.Swap(nil)
		} else if f = failures.Load(); f != nil {
			failures.Store(nil)
		}
		if f == nil {
			if fault == "sleep-after-check" {
				atomic.StoreInt32(&asleep, 1)
			}
			select {
			case <-wake:
			case <-ctx.Done():
			}
		}
		for ; f != nil; f = f.next {
			start(f.child)
		}
	}
	stopAll(children)
}
