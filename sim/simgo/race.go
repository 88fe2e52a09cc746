//go:build race

package simgo

// To the race detector, a switch between goroutines would order all that came before it with all that comes after.
// So switches are hidden from it, and each lock, channel and atomic tells it of the order that Go's memory model promises.
//
// This package is compiled without the detector's instrumentation. Its generic functions are compiled with their
// callers, though, so they leave the memory of other goroutines to plain functions, or are marked norace.

import (
	"runtime"
	"unsafe"
)

// Racing says whether the program has the race detector.
const Racing = true

func acquireAt(token unsafe.Pointer) { runtime.RaceAcquire(token) }
func publishAt(token unsafe.Pointer) { runtime.RaceReleaseMerge(token) }

// Until unhide, the goroutine neither acquires nor publishes.
func hide()   { runtime.RaceDisable() }
func unhide() { runtime.RaceEnable() }

// onBehalf calls f as the goroutine that has published at token, which is to acquire it again. f must not switch.
func onBehalf(token unsafe.Pointer, f func()) {
	done := make(chan struct{})
	hide()
	go func() {
		acquireAt(token)
		f()
		publishAt(token)
		hide()
		done <- struct{}{}
	}()
	<-done
	unhide()
}

// pull is iter.Pull on a plain goroutine, as the detector never frees what it knows of a coroutine.
func pull(serve func(yield func(struct{}) bool)) (resume func() (struct{}, bool), stop func()) {
	turn := make(chan struct{})
	go func() {
		takeTurns(nil, turn)
		serve(func(struct{}) bool { return takeTurns(turn, turn) })
	}()
	return func() (struct{}, bool) { return struct{}{}, takeTurns(turn, turn) }, func() { takeTurns(turn, nil) }
}

// takeTurns gives the turn away, and waits for it, unless the channel for that is nil.
func takeTurns(give, take chan struct{}) bool {
	publish(&everything)
	if hide(); give != nil {
		give <- struct{}{}
	}
	if take == nil {
		return true
	}
	<-take
	unhide()
	acquire(&resumed)
	return true
}
