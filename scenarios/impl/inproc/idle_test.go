package inproc

import (
	"sync/atomic"
	"testing"
	"time"
)

func spin(t *testing.T) (stop func()) {
	var stopped atomic.Bool
	done := make(chan struct{})
	go func() {
		defer close(done)
		for !stopped.Load() { //nolint:revive // being busy is its job
		}
	}()
	stop = func() { stopped.Store(true); <-done }
	t.Cleanup(stop)
	return stop
}

func TestStacksTellABusyProcessFromAnIdleOne(t *testing.T) {
	idle, stop := idleByStacks(), spin(t)
	if idle() {
		t.Error("idle beside a goroutine that spins")
	}
	stop()
	for tries := 0; !idle(); tries++ {
		if tries == 10_000 {
			t.Fatal("never idle")
		}
		time.Sleep(time.Millisecond)
	}
}

func TestABusyProcessIsNotTakenForQuiet(t *testing.T) {
	spin(t)
	if processIdle.wait() {
		t.Error("idle beside a goroutine that spins")
	}
}
