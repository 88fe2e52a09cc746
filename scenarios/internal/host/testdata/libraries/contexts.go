package libraries

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/supsim/supsim/scenarios/impl/inproc"
)

// contexts gives each child a goroutine that restarts it, under a mutex that a stop takes too.
func contexts(ctx context.Context, p *inproc.Process, children []*child) {
	var mu sync.Mutex
	var stopping atomic.Bool
	var keepers sync.WaitGroup
	var start func(*child)
	start = func(c *child) {
		c.start(func(err error) {
			keepers.Go(func() {
				checked := fault == "check-before-lock" && !stopping.Load()
				mu.Lock()
				defer mu.Unlock()
				if c.restartsAfter(err) && (checked || !stopping.Load()) {
					start(c)
				}
			})
		})
	}
	mu.Lock()
	for _, c := range children {
		start(c)
	}
	p.Ready()
	mu.Unlock()

	<-ctx.Done()
	mu.Lock()
	stopping.Store(true)
	mu.Unlock()
	stopAll(children)
	keepers.Wait()
}
