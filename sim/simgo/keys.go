package simgo

import (
	"cmp"
	"reflect"
	"unsafe"
)

// identities numbers the pointers and channels in keys of maps by their first use, as addresses vary from run to run.
var identities = struct{ preexisting, ofRun map[unsafe.Pointer]int }{map[unsafe.Pointer]int{}, map[unsafe.Pointer]int{}}

// Key wraps a key that is being added to a map, if it may hold a pointer.
func Key[K any](key K) K {
	identify(reflect.ValueOf(key))
	return key
}

func identify(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Chan, reflect.UnsafePointer:
		identityOf(v.UnsafePointer())
	case reflect.Interface:
		identify(v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			identify(v.Field(i))
		}
	case reflect.Array:
		for i := range v.Len() {
			identify(v.Index(i))
		}
	default:
	}
}

func identityOf(p unsafe.Pointer) (identity int, known bool) {
	if identity = cmp.Or(identities.preexisting[p], identities.ofRun[p]); identity != 0 || p == nil {
		return identity, true
	}
	identity = len(identities.preexisting) + len(identities.ofRun) + 1
	if s.active {
		identities.ofRun[p] = identity
	} else {
		identities.preexisting[p] = identity
	}
	return identity, false
}

// keyOrder sorts the keys of one map.
type keyOrder struct{ unknown int }

func (o *keyOrder) compare(a, b reflect.Value) int {
	if !a.IsValid() || !b.IsValid() || a.Type() != b.Type() {
		return cmp.Compare(typeName(a), typeName(b))
	}
	switch kind := a.Kind(); {
	case kind == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.CanComplex():
		return cmp.Or(cmp.Compare(real(a.Complex()), real(b.Complex())), cmp.Compare(imag(a.Complex()), imag(b.Complex())))
	case kind == reflect.Bool:
		return cmp.Compare(bit(a.Bool()), bit(b.Bool()))
	case kind == reflect.Interface:
		return o.compare(a.Elem(), b.Elem())
	case kind == reflect.Struct:
		return o.compareParts(a, b, a.NumField(), reflect.Value.Field)
	case kind == reflect.Array:
		return o.compareParts(a, b, a.Len(), reflect.Value.Index)
	}
	return cmp.Compare(o.identity(a), o.identity(b))
}

func (o *keyOrder) compareParts(a, b reflect.Value, n int, part func(reflect.Value, int) reflect.Value) (order int) {
	for i := 0; i < n && order == 0; i++ {
		order = o.compare(part(a, i), part(b, i))
	}
	return order
}

func (o *keyOrder) identity(v reflect.Value) int {
	identity, known := identityOf(v.UnsafePointer())
	if o.unknown += bit(!known); o.unknown > 1 {
		Refuse(0, "the order of a map whose keys hold pointers, and were added by code that is not rewritten")
	}
	return identity
}

func typeName(v reflect.Value) string {
	if !v.IsValid() {
		return ""
	}
	return v.Type().String() + " " + v.Type().PkgPath()
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
