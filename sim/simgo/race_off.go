//go:build !race

package simgo

import (
	"iter"
	"unsafe"
)

// Racing says whether the program has the race detector.
const Racing = false

func acquireAt(unsafe.Pointer)            {}
func publishAt(unsafe.Pointer)            {}
func hide()                               {}
func unhide()                             {}
func onBehalf(_ unsafe.Pointer, f func()) { f() }

func pull(serve iter.Seq[struct{}]) (resume func() (struct{}, bool), stop func()) {
	return iter.Pull(serve)
}
