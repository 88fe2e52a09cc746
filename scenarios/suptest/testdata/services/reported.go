// Package services holds small services for the tests of suptest.Simulate.
package services

// Each of these has a lifecycle bug after a public report, unless it is mended.

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

func tree(workers ...sup.Func) sup.Spec {
	spec := sup.Spec{Intensity: sup.Restarts(10), Period: time.Second}
	for i, worker := range workers {
		spec.Children = append(spec.Children, sup.Child{ID: string(rune('a' + i)), Start: worker})
	}
	return spec
}

// sleep reports whether it has slept to the end.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// After gnacho/netpulse#202: a sender sees that the notifier is open, and then sends on the channel that its stop has closed.
func sendAfterClose(w *suptest.World, mended bool) {
	alerts, closed := make(chan string, 8), make(chan struct{})
	w.Supervise(tree(func(ctx context.Context) error {
		for {
			select {
			case <-alerts:
			case <-ctx.Done():
				if close(closed); !mended {
					close(alerts)
				}
				return nil
			}
		}
	}))
	w.Action("notify", func() {
		select {
		case <-closed:
			return
		default:
		}
		select {
		case alerts <- "disk full":
		case <-closed:
		}
	})
}

// After hellofresh/health-go#224: nobody takes the result of a check that has timed out.
func abandonedResult(w *suptest.World, mended bool) {
	var slow atomic.Bool
	probe := func() {
		result := make(chan error)
		if mended {
			result = make(chan error, 1)
		}
		go func() {
			if slow.Load() {
				time.Sleep(3 * time.Second)
			}
			result <- nil
		}()
		select {
		case <-result:
		case <-time.After(2 * time.Second):
		}
	}
	w.Supervise(tree(func(ctx context.Context) error {
		for sleep(ctx, 10*time.Second) {
			probe()
		}
		return nil
	}))
	w.Fault("slow dependency", slow.Store)
}

// After keybase/client#22797: a stop waits for the loop while it holds the lock that the loop needs.
func waitUnderLock(w *suptest.World, mended bool) {
	var mu sync.Mutex
	pending := 0
	w.Supervise(tree(func(ctx context.Context) error {
		quit, done := make(chan struct{}), make(chan struct{})
		go func() {
			defer close(done)
			for {
				select {
				case <-quit:
					return
				case <-time.After(50 * time.Millisecond):
					mu.Lock()
					pending = 0
					mu.Unlock()
				}
			}
		}()
		<-ctx.Done()
		mu.Lock()
		if close(quit); !mended {
			<-done
		}
		mu.Unlock()
		<-done
		return nil
	}))
	w.Action("enqueue", func() {
		mu.Lock()
		defer mu.Unlock()
		pending++
	})
}

// After google/trillian#3789: the leader resigns with the context that has just been cancelled.
func keptLease(w *suptest.World, mended bool) {
	var held atomic.Bool
	call := func(ctx context.Context, hold bool) {
		if sleep(ctx, 5*time.Millisecond) {
			held.Store(hold)
		}
	}
	w.Supervise(tree(func(ctx context.Context) error {
		for call(ctx, true); sleep(ctx, time.Second); {
			call(ctx, true)
		}
		if mended {
			ctx = sup.Grace(ctx)
		}
		call(ctx, false)
		return nil
	}))
	w.Finally("the lease is free", func() error {
		if held.Load() {
			return errors.New("it is still held")
		}
		return nil
	})
}

// broker closes the channel of its consumer when the connection drops.
type broker struct {
	mu       sync.Mutex
	down     bool
	consumer chan int
}

func (b *broker) setDown(down bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.down = down; down {
		b.drop()
	}
}

func (b *broker) drop() {
	if b.consumer != nil {
		close(b.consumer)
		b.consumer = nil
	}
}

func (b *broker) subscribe() (<-chan int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.down {
		return nil, errors.New("connection refused")
	}
	b.drop()
	b.consumer = make(chan int)
	return b.consumer, nil
}

func (b *broker) unsubscribe() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.drop()
}

func (b *broker) wants(subscribed bool) func() error {
	return func() error {
		b.mu.Lock()
		defer b.mu.Unlock()
		if (b.consumer != nil) != subscribed {
			return fmt.Errorf("subscribed: %v", !subscribed)
		}
		return nil
	}
}

// After trustwallet/go-libs#90: a consumer goes on receiving from the channel that a lost connection has closed.
func closedChannelLoop(w *suptest.World, mended bool) {
	b := new(broker)
	w.Supervise(tree(func(ctx context.Context) error {
		messages, err := b.subscribe()
		for err == nil {
			select {
			case <-ctx.Done():
				return nil
			case _, ok := <-messages:
				if !ok && mended {
					err = errors.New("connection lost")
				}
			}
		}
		sleep(ctx, time.Second)
		return err
	}))
	w.Fault("broker down", b.setDown)
}

// After apache/pulsar-client-go#1084: a consumer is closed while it waits to reconnect, and then reconnects.
func reconnectAfterClose(w *suptest.World, mended bool) {
	b := new(broker)
	w.Supervise(tree(func(ctx context.Context) error {
		var mu sync.Mutex
		closed := false
		connect := func() (<-chan int, error) {
			mu.Lock()
			defer mu.Unlock()
			if mended && closed {
				return nil, errors.New("closed")
			}
			return b.subscribe()
		}
		messages, err := connect()
		var loop sync.WaitGroup
		defer loop.Wait()
		loop.Go(func() {
			for {
				if err == nil {
					select {
					case <-messages:
					case <-ctx.Done():
					}
				}
				if ctx.Err() != nil {
					return
				}
				time.Sleep(100 * time.Millisecond)
				messages, err = connect()
			}
		})
		<-ctx.Done()
		mu.Lock()
		defer mu.Unlock()
		closed = true
		b.unsubscribe()
		return nil
	}))
	w.Fault("broker down", b.setDown)
	w.Finally("no subscription is left", b.wants(false))
}

// After wagslane/go-rabbitmq#65: a consumer reconnects only if the server has closed the connection, and not if the network has.
func noReconnect(w *suptest.World, mended bool) {
	b := new(broker)
	var byServer atomic.Bool
	w.Supervise(tree(func(ctx context.Context) error {
		for {
			if messages, err := b.subscribe(); err == nil {
				select {
				case <-messages:
				case <-ctx.Done():
				}
				if !byServer.Swap(false) && !mended {
					<-ctx.Done()
				}
			}
			if !sleep(ctx, time.Second) {
				return nil
			}
		}
	}))
	w.Fault("network down", b.setDown)
	w.Action("server restart", func() {
		byServer.Store(true)
		b.unsubscribe()
	})
	w.Eventually("it consumes again", time.Minute, b.wants(true))
}

// After carwow/umbra#128: each goroutine adds itself to the group that the stop waits for.
func addInsideGoroutine(w *suptest.World, mended bool) {
	var storeClosed atomic.Bool
	w.Supervise(tree(func(ctx context.Context) error {
		var writers sync.WaitGroup
		write := func() {
			defer writers.Done()
			if storeClosed.Load() {
				w.Errorf("a write to the store after it was closed")
			}
		}
		for sleep(ctx, 20*time.Millisecond) {
			if mended {
				writers.Add(1)
				go write()
			} else {
				go func() {
					writers.Add(1)
					write()
				}()
			}
		}
		writers.Wait()
		storeClosed.Store(true)
		return nil
	}))
}

// After ClickHouse/clickhouse-go#1041: the timeout comes just after a slot of the pool was taken, and the slot is never freed.
func leakedSlot(w *suptest.World, mended bool) {
	slots := make(chan struct{}, 2)
	query := func() {
		timeout := time.NewTimer(50 * time.Millisecond)
		defer timeout.Stop()
		select {
		case slots <- struct{}{}:
		case <-timeout.C:
			return
		}
		select {
		case <-timeout.C:
			if !mended {
				return
			}
		default:
			time.Sleep(3 * time.Millisecond)
		}
		<-slots
	}
	w.Action("query", query)
	w.Finally("every slot is free", func() error {
		if len(slots) > 0 {
			return fmt.Errorf("%d are taken", len(slots))
		}
		return nil
	})
}

// After keybase/client#18533: a loop reads its stop channel only after the stop has replaced that with a new one.
func staleStopChannel(w *suptest.World, mended bool) {
	var mu sync.Mutex
	stop := make(chan struct{})
	current := func() chan struct{} {
		mu.Lock()
		defer mu.Unlock()
		return stop
	}
	w.Supervise(tree(func(ctx context.Context) error {
		given := current()
		go func() {
			for {
				if !mended {
					given = current()
				}
				select {
				case <-given:
					return
				case <-time.After(time.Second):
				}
			}
		}()
		<-ctx.Done()
		mu.Lock()
		defer mu.Unlock()
		close(stop)
		stop = make(chan struct{})
		return nil
	}))
	w.Inject(suptest.Crashes("root/a", 2))
}
