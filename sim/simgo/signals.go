package simgo

import (
	"context"
	"os"
	"runtime"
	"slices"
)

// signals are the simulated ones. No real signal reaches rewritten code.
type signals struct {
	wanted  []subscription
	pending []os.Signal // nobody has asked for them yet
}

type subscription struct {
	channel chan<- os.Signal
	signal  os.Signal       // nil for all
	send    func(os.Signal) // which must not switch
}

// Signal sends a signal to the program. If nothing has asked for it, it waits until something does: a real program
// would die of it, which shows no fault of the code.
func Signal(signal os.Signal) {
	if before(&machine); !deliver(signal) {
		machine.pending = append(machine.pending, signal)
	}
	yield()
}

func deliver(signal os.Signal) bool {
	var told []chan<- os.Signal
	for _, w := range machine.wanted {
		if (w.signal == nil || w.signal == signal) && !slices.Contains(told, w.channel) {
			told = append(told, w.channel)
			w.send(signal)
		}
	}
	return len(told) > 0
}

// Notify is signal.Notify.
func Notify(channel chan<- os.Signal, wanted ...os.Signal) {
	if channel == nil {
		panic("os/signal: Notify using nil channel")
	}
	subscribe(channel, wanted, func(signal os.Signal) {
		if To(channel).ready() {
			To(channel).put(signal)
		}
	})
}

func subscribe(channel chan<- os.Signal, wanted []os.Signal, send func(os.Signal)) {
	if len(wanted) == 0 {
		wanted = []os.Signal{nil}
	}
	for _, signal := range wanted {
		machine.wanted = append(machine.wanted, subscription{channel, signal, send})
	}
	machine.pending = slices.DeleteFunc(machine.pending, deliver)
}

// StopNotify is signal.Stop.
func StopNotify(channel chan<- os.Signal) {
	machine.wanted = slices.DeleteFunc(machine.wanted, func(w subscription) bool { return w.channel == channel })
}

// ResetSignals is signal.Reset and signal.Ignore.
func ResetSignals(unwanted ...os.Signal) {
	machine.wanted = slices.DeleteFunc(machine.wanted, func(w subscription) bool {
		return len(unwanted) == 0 || slices.Contains(unwanted, w.signal)
	})
}

// NotifyContext is signal.NotifyContext.
func NotifyContext(parent context.Context, wanted ...os.Signal) (context.Context, context.CancelFunc) {
	ctx, cancel := WithCancelCause(parent)
	channel := make(chan os.Signal, 1)
	// No goroutine waits for the signal: it would count as a leak of the many programs that never call stop.
	subscribe(channel, wanted, func(signal os.Signal) {
		var cause error
		if runtime.Version() >= "go1.26" {
			cause = signalError{signal}
		}
		spawn(func() { cancel(cause) })
	})
	return ctx, func() {
		cancel(nil)
		StopNotify(channel)
	}
}

type signalError struct{ os.Signal }

func (e signalError) Error() string      { return e.String() + " signal received" }
func (signalError) Is(target error) bool { return target == context.Canceled }
