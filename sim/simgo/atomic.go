package simgo

import (
	"sync/atomic"
	"unsafe"
)

type integer interface {
	int32 | int64 | uint32 | uint64 | uintptr
}

// Load stands for atomic.LoadInt32 and its like, as the functions below do for theirs.
func Load[T any](address *T) (value T) {
	// The race detector is shown a real atomic operation, which it can also hold against a plain one.
	if before(address); Racing && unsafe.Sizeof(value) == 8 {
		atomic.LoadUint64((*uint64)(unsafe.Pointer(address)))
	} else if Racing {
		atomic.LoadUint32((*uint32)(unsafe.Pointer(address)))
	}
	move(&value, address)
	return value
}

// Store sets a value.
func Store[T any](address *T, value T) {
	before(address)
	replace(address, value, value)
}

// Swap sets a value, and returns the old one.
func Swap[T any](address *T, value T) T { return replace(address, Load(address), value) }

// replace follows the Load of old, with no switch between.
func replace[T any](address *T, old, value T) T {
	if move(address, &value); Racing && unsafe.Sizeof(value) == 8 {
		storeAgain((*uint64)(unsafe.Pointer(address)), atomic.StoreUint64)
	} else if Racing {
		storeAgain((*uint32)(unsafe.Pointer(address)), atomic.StoreUint32)
	}
	yield()
	return old
}

func storeAgain[T uint32 | uint64](address *T, store func(*T, T)) {
	var value T
	move(&value, address)
	store(address, value)
}

// CompareAndSwap sets a value if it is old.
func CompareAndSwap[T comparable](address *T, old, value T) bool {
	if Load(address) != old {
		return false
	}
	replace(address, old, value)
	return true
}

// Add returns the sum.
func Add[T integer](address *T, delta T) T {
	old := Load(address)
	return replace(address, old, old+delta) + delta
}

// And returns the old value.
func And[T integer](address *T, mask T) T {
	old := Load(address)
	return replace(address, old, old&mask)
}

// Or returns the old value.
func Or[T integer](address *T, mask T) T {
	old := Load(address)
	return replace(address, old, old|mask)
}

type cell[T comparable] struct {
	_     [0]uint32 // which makes a Bool as large as Go's
	value T
}

func (c *cell[T]) Load() T                          { return Load(&c.value) }
func (c *cell[T]) Store(value T)                    { Store(&c.value, value) }
func (c *cell[T]) Swap(value T) T                   { return Swap(&c.value, value) }
func (c *cell[T]) CompareAndSwap(old, value T) bool { return CompareAndSwap(&c.value, old, value) }

type number[T integer] struct{ cell[T] }

func (n *number[T]) Add(delta T) T { return Add(&n.value, delta) }
func (n *number[T]) And(mask T) T  { return And(&n.value, mask) }
func (n *number[T]) Or(mask T) T   { return Or(&n.value, mask) }

// The types of sync/atomic.
type (
	// Bool is atomic.Bool.
	Bool = cell[bool]
	// Int32 is atomic.Int32.
	Int32 = number[int32]
	// Int64 is atomic.Int64.
	Int64 = number[int64]
	// Uint32 is atomic.Uint32.
	Uint32 = number[uint32]
	// Uint64 is atomic.Uint64.
	Uint64 = number[uint64]
	// Uintptr is atomic.Uintptr.
	Uintptr = number[uintptr]
)

// The operands of the functions of sync/atomic, under names that rewritten code cannot have hidden.
//
//nolint:revive // one comment does for all
type (
	PlainInt32   = int32
	PlainInt64   = int64
	PlainUint32  = uint32
	PlainUint64  = uint64
	PlainUintptr = uintptr
	PlainPointer = unsafe.Pointer
)

// Pointer is atomic.Pointer.
type Pointer[T any] struct{ cell[*T] }

// Value is atomic.Value.
type Value struct{ value any }

// Load returns the value.
func (v *Value) Load() any { return v.real().Load() }

// real leaves the checks of types to Go's own.
func (v *Value) real() *atomic.Value {
	before(v)
	return (*atomic.Value)(unsafe.Pointer(v))
}

// Store sets the value.
func (v *Value) Store(value any) {
	v.real().Store(value)
	yield()
}

// Swap sets the value, and returns the old one.
func (v *Value) Swap(value any) any { return Observe(v.real().Swap(value)) }

// CompareAndSwap sets the value if it is old.
func (v *Value) CompareAndSwap(old, value any) bool {
	return Observe(v.real().CompareAndSwap(old, value))
}
