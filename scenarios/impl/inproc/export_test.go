package inproc

import (
	"testing"
	"time"

	"github.com/supsim/supsim/scenarios/impl"
)

// ImpatientPlayer is the player of InSynctest with a shorter limit on stalls.
func ImpatientPlayer(t *testing.T, library Library, limit time.Duration) impl.Player {
	return inSynctest(t, library, limit).NewPlayer()
}
