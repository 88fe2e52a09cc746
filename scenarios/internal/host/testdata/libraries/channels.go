package libraries

import (
	"context"

	"github.com/supsim/supsim/scenarios/impl/inproc"
)

type result[T any] struct {
	done  chan struct{}
	value T
}

// channels is an actor, which hears of an exit and then reads its result.
func channels(ctx context.Context, p *inproc.Process, children []*child) {
	exits, results := make(chan *child, len(children)), map[*child]*result[error]{}
	start := func(c *child) {
		r := &result[error]{done: make(chan struct{})}
		results[c] = r
		c.start(func(err error) {
			switch fault {
			case "write-after-close":
				exits <- c
				close(r.done)
				r.value = err
			case "send-after-close":
				r.value = err
				close(r.done)
				go func() { exits <- c }()
			default:
				exits <- c
				r.value = err
				close(r.done)
			}
		})
	}
	for _, c := range children {
		start(c)
	}
	p.Ready()
	for {
		select {
		case c := <-exits:
			if <-results[c].done; c.restartsAfter(results[c].value) {
				start(c)
			}
		case <-ctx.Done():
			stopAll(children)
			for _, r := range results {
				<-r.done
			}
			close(exits)
			return
		}
	}
}
