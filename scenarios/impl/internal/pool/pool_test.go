package pool_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"

	"github.com/supsim/supsim/scenarios/impl/internal/pool"
)

type member struct {
	stopped bool
	cause   error
}

func (m *member) Stop(cause error) { m.stopped, m.cause = true, cause }

func newMember(context.Context) (*member, error) { return new(member), nil }

var errClosed = errors.New("closed")

func acquire(t *testing.T, p *pool.Pool[*member]) *member {
	t.Helper()
	m, err := p.Acquire(t.Context())
	if err != nil {
		t.Error(err)
	}
	return m
}

func TestAPoolGrowsWithItsPlaysUpToItsLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		first := new(member)
		p := pool.New(first, 2, 2, newMember)
		a, b, c, d := acquire(t, p), acquire(t, p), acquire(t, p), acquire(t, p)
		if a != first || b != first || c == first || d != c {
			t.Fatalf("got %p, %p, %p and %p", a, b, c, d)
		}
		fifth := make(chan *member, 1)
		go func() { fifth <- acquire(t, p) }()
		if synctest.Wait(); len(fifth) > 0 {
			t.Fatal("a full pool took another play")
		}
		if p.Release(c); <-fifth != c {
			t.Error("the freed slot was not used")
		}
		p.Close(errClosed)
		if _, err := p.Acquire(t.Context()); !errors.Is(err, errClosed) || !errors.Is(a.cause, errClosed) || !errors.Is(c.cause, errClosed) {
			t.Errorf("got %v, and the members %v and %v", err, a.cause, c.cause)
		}
	})
}

func TestADiscardedMemberIsReplacedForAWaitingPlay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := pool.New(new(member), 1, 1, newMember)
		defer p.Close(errClosed)
		first, next := acquire(t, p), make(chan *member)
		go func() { next <- acquire(t, p) }()
		synctest.Wait()
		if p.Discard(first); <-next == first || !first.stopped {
			t.Error("the discarded member is still in use")
		}
	})
}

func TestACopyThatCannotStartFailsThePlays(t *testing.T) {
	errStart := errors.New("no start")
	p := pool.New(new(member), 1, 2, func(context.Context) (*member, error) { return nil, errStart })
	defer p.Close(errClosed)
	acquire(t, p)
	if _, err := p.Acquire(t.Context()); !errors.Is(err, errStart) {
		t.Errorf("got %v", err)
	}
}
