package simgo

// Each run begins with the package-level variables that initialization left. Before a variable is first used in a
// run, it is copied with all that it leads to, and after every run what has changed is put back.

import (
	"bytes"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"unsafe"
)

var (
	globals  = map[unsafe.Pointer]bool{}
	copied   = map[object]bool{}
	restores []func()

	// The copies are made on behalf of no goroutine of the run, so that they order none for the race detector.
	globalsCopied int
)

type object struct {
	address unsafe.Pointer
	of      reflect.Type
}

// Global wraps each use of a package-level variable, which name describes.
func Global[T any](variable *T, name string) *T {
	if s.active && unsafe.Sizeof(*variable) > 0 && !globals[unsafe.Pointer(variable)] {
		globals[unsafe.Pointer(variable)] = true
		onBehalf(unsafe.Pointer(&globalsCopied), func() { copier(name).memory(reflect.ValueOf(variable).Elem()) })
	}
	acquire(&globalsCopied)
	return variable
}

// Using wraps a function that is not rewritten, and uses a package-level variable.
func Using[F, T any](f F, variable *T, name string) F {
	Global(variable, name)
	return f
}

func restoreGlobals() {
	// A later copy may hold what the run had already changed through another variable, so the earliest must come last.
	for _, restore := range slices.Backward(restores) {
		restore()
	}
}

// copier copies what the variable of that name leads to.
type copier string

func firstVisit(address unsafe.Pointer, of reflect.Type) bool {
	first := address != nil && !copied[object{address, of}]
	copied[object{address, of}] = true
	return first
}

func bytesOf(v reflect.Value) []byte {
	return unsafe.Slice((*byte)(v.Addr().UnsafePointer()), v.Type().Size())
}

func clone(v reflect.Value) reflect.Value {
	twin := reflect.New(v.Type()).Elem()
	twin.Set(v)
	return twin
}

// memory copies an addressable value.
func (c copier) memory(v reflect.Value) {
	if !firstVisit(v.Addr().UnsafePointer(), v.Type()) {
		return
	}
	old := clone(v)
	now, then := bytesOf(v), bytesOf(old)
	restores = append(restores, func() {
		if !bytes.Equal(now, then) { // so constant data, which cannot be written, is left alone
			v.Set(old)
		}
	})
	c.follow(old)
}

// follow copies what an addressable value points to.
func (c copier) follow(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() && c.owns(v.Type().Elem()) {
			c.memory(v.Elem())
		}
	case reflect.Interface:
		if !v.IsNil() {
			c.follow(clone(v.Elem()))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			field := v.Field(i)
			c.follow(reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem()) // this reaches unexported ones
		}
	case reflect.Array:
		for i := 0; i < v.Len() && v.Type().Elem().Kind() >= reflect.Array; i++ {
			c.follow(v.Index(i))
		}
	case reflect.Slice:
		if v.Cap() > 0 {
			c.memory(reflect.NewAt(reflect.ArrayOf(v.Cap(), v.Type().Elem()), v.UnsafePointer()).Elem())
		}
	case reflect.Map:
		c.entries(clone(v))
	case reflect.Chan:
		c.buffer(reflect.NewAt(reflect.ChanOf(reflect.BothDir, v.Type().Elem()), clone(v).Addr().UnsafePointer()).Elem())
	case reflect.Func:
		if f := runtime.FuncForPC(v.Pointer()); f != nil && !strings.HasPrefix(f.Name(), ownPackage) &&
			(strings.Contains(f.Name(), ".func") || strings.HasSuffix(f.Name(), "-fm")) {
			suspect("what the closure in " + string(c) + " has captured")
		}
	default:
	}
}

// plainData lists the standard packages whose values are only memory. Those of the others may stand for more, as a file does.
var plainData = []string{"", "bufio", "bytes", "container/list", "container/ring", "flag", "math/big", "math/rand", "math/rand/v2", "net/url", "strings", ownPackage}

// constant lists those whose values have no state that matters.
var constant = []string{"context", "errors", "fmt", "internal/godebug", "reflect", "regexp", "time"}

func (c copier) owns(t reflect.Type) bool {
	switch path := t.PkgPath(); {
	case t == reflect.TypeFor[task]():
	case rewritten[path] || slices.Contains(plainData, path):
		return true
	case !slices.Contains(constant, path):
		suspect("the " + t.String() + " in " + string(c))
	}
	return false
}

func (c copier) entries(m reflect.Value) {
	if !firstVisit(m.UnsafePointer(), m.Type()) {
		return
	}
	var keys, values []reflect.Value
	for key, value := range m.Seq2() {
		keys, values = append(keys, clone(key)), append(values, clone(value))
	}
	restores = append(restores, func() {
		m.Clear()
		for i, key := range keys {
			m.SetMapIndex(key, values[i])
		}
	})
	for i := range keys {
		c.follow(keys[i])
		c.follow(values[i])
	}
}

func (c copier) buffer(channel reflect.Value) {
	if !firstVisit(channel.UnsafePointer(), nil) {
		return
	}
	values, closed := drain(channel)
	if closed {
		if len(values) > 0 { // they cannot be sent again
			taint("it has used a closed channel with values left in " + string(c))
		}
		return
	}
	refill := func() {
		for _, value := range values {
			channel.Send(value)
		}
	}
	refill()
	restores = append(restores, func() {
		if _, closed := drain(channel); closed {
			taint("it has closed a channel in " + string(c))
		} else {
			refill()
		}
	})
	for _, value := range values {
		c.follow(clone(value))
	}
}

func drain(channel reflect.Value) (values []reflect.Value, closed bool) {
	for {
		value, ok := channel.TryRecv()
		if !ok {
			return values, value.IsValid()
		}
		values = append(values, value)
	}
}
