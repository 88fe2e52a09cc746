package suptest

import (
	"os"

	"github.com/supsim/supsim/sim/simgo"
)

// Network lets the search disturb the TCP connections to an address, such as "db:5432", or ":8080" for that port of any host.
// Each fault is switched on and off like one of [World.Fault]. With none named, all five are:
//
//   - "refuse": a dial is refused.
//   - "reset": open connections are reset, and later ones may be at any write.
//   - "stall": nothing arrives, in either direction, and a dial hangs.
//   - "delay": each dial and write takes from 1 ms to 35 s. Bytes stay in order.
//   - "split": a read returns only a piece of what has arrived.
func (w *World) Network(address string, faults ...string) { w.run.Network(address, faults) }

// Signal sends a signal to the code that has asked for it with signal.Notify or signal.NotifyContext.
// If none has yet, the first that does gets it. This stops a program with SIGTERM:
//
//	context.AfterFunc(w.Context(), func() { w.Signal(syscall.SIGTERM) })
func (w *World) Signal(signal os.Signal) { simgo.Signal(signal) }
