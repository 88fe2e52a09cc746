package services

import (
	"testing"

	"github.com/supsim/supsim/scenarios/suptest"
)

var reported = map[string]func(*suptest.World, bool){
	"sendAfterClose": sendAfterClose, "abandonedResult": abandonedResult, "waitUnderLock": waitUnderLock, "keptLease": keptLease,
	"closedChannelLoop": closedChannelLoop, "reconnectAfterClose": reconnectAfterClose, "noReconnect": noReconnect,
	"addInsideGoroutine": addInsideGoroutine, "leakedSlot": leakedSlot, "staleStopChannel": staleStopChannel,
}

func TestBug(t *testing.T)    { simulateReported(t, false) }
func TestMended(t *testing.T) { simulateReported(t, true) }

func simulateReported(t *testing.T, mended bool) {
	for name, service := range reported {
		t.Run(name, func(t *testing.T) {
			suptest.Simulate(t, func(w *suptest.World) { service(w, mended) })
		})
	}
}
