// Package pool starts the processes in which supervisors are played, and shares them among players.
package pool

import (
	"context"
	"sync"
)

// Member is a process of a pool, with what its user has built on it.
type Member interface {
	comparable
	// Stop ends the process, and has the plays that still use it fail with cause.
	Stop(cause error)
}

// Pool shares plays among copies of one program. It starts a further copy when there are more plays than the copies
// can take. No play waits for a particular copy to start: it takes the first that is free.
type Pool[M Member] struct {
	start        func(context.Context) (M, error)
	slots, limit int
	free         chan M // each member is in it once for every further play that it would take

	ctx      context.Context // its cause is the error of all later plays
	cancel   context.CancelCauseFunc
	starting sync.WaitGroup

	mu      sync.Mutex
	members map[M]bool
	size    int // the members, and the copies that are starting
	plays   int // under way, or waiting
}

// New returns a pool that holds first, and may grow to limit members. Each takes so many slots of plays at once.
func New[M Member](first M, slots, limit int, start func(context.Context) (M, error)) *Pool[M] {
	p := &Pool[M]{start: start, slots: slots, limit: limit, free: make(chan M, slots*limit), members: map[M]bool{}, size: 1}
	p.ctx, p.cancel = context.WithCancelCause(context.Background())
	p.add(first)
	return p
}

// Acquire waits for a member with a free slot. [Pool.Release] or [Pool.Discard] must follow.
func (p *Pool[M]) Acquire(ctx context.Context) (none M, err error) {
	if err := context.Cause(p.ctx); err != nil {
		return none, err
	}
	p.count(1)
	select {
	case m := <-p.free:
		return m, nil
	case <-p.ctx.Done():
		err = context.Cause(p.ctx)
	case <-ctx.Done():
		err = ctx.Err()
	}
	p.count(-1)
	return none, err
}

// Release frees a slot.
func (p *Pool[M]) Release(m M) {
	p.count(-1)
	p.free <- m
}

// Discard stops a member in place of releasing it. It is for pools whose members have one slot.
func (p *Pool[M]) Discard(m M) {
	m.Stop(nil)
	p.mu.Lock()
	delete(p.members, m)
	p.size--
	p.mu.Unlock()
	p.count(-1)
}

// Close stops every member. All later plays fail with cause, or with the reason for which a copy could not start.
func (p *Pool[M]) Close(cause error) {
	p.mu.Lock()
	p.cancel(cause)
	p.mu.Unlock()
	p.starting.Wait()

	var stopping sync.WaitGroup
	defer stopping.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	for m := range p.members {
		stopping.Go(func() { m.Stop(context.Cause(p.ctx)) })
	}
}

// count follows the number of plays, and starts a copy if they are too many.
func (p *Pool[M]) count(change int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.plays += change; p.plays <= p.size*p.slots || p.size == p.limit || p.ctx.Err() != nil {
		return
	}
	p.size++
	p.starting.Go(func() {
		if m, err := p.start(p.ctx); err != nil {
			p.cancel(err)
		} else {
			p.add(m)
		}
	})
}

func (p *Pool[M]) add(m M) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.members[m] = true
	for range p.slots {
		p.free <- m
	}
}
