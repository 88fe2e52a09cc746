package corpus

import (
	"sync"
	"testing"
	"unsafe"
)

func TestAStructCanBePaddedToACacheLine(t *testing.T) {
	type shard struct {
		mu sync.RWMutex
		m  map[string]int
	}
	var padded struct {
		shard
		_ [64 - unsafe.Sizeof(shard{})]byte
	}
	equal(t, int(unsafe.Sizeof(padded)), 64)
}
