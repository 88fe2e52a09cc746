package simgo

import (
	"reflect"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func sameLayout[Ours, Gos any](t *testing.T) {
	if ours, gos := reflect.TypeFor[Ours](), reflect.TypeFor[Gos](); ours.Size() != gos.Size() || ours.Align() != gos.Align() {
		t.Errorf("%v has size %d and alignment %d, and its stand-in %d and %d", gos, gos.Size(), gos.Align(), ours.Size(), ours.Align())
	}
}

func TestEachTypeHasTheLayoutOfGos(t *testing.T) {
	sameLayout[Mutex, sync.Mutex](t)
	sameLayout[RWMutex, sync.RWMutex](t)
	sameLayout[Cond, sync.Cond](t)
	sameLayout[WaitGroup, sync.WaitGroup](t)
	sameLayout[Once, sync.Once](t)
	sameLayout[Pool, sync.Pool](t)
	sameLayout[Map, sync.Map](t)
	sameLayout[Bool, atomic.Bool](t)
	sameLayout[Int32, atomic.Int32](t)
	sameLayout[Uint64, atomic.Uint64](t)
	sameLayout[Pointer[int], atomic.Pointer[int]](t)
	sameLayout[Value, atomic.Value](t)
	sameLayout[Timer, time.Timer](t)
	sameLayout[Ticker, time.Ticker](t)
}
