package keeper

import (
	"testing"

	"github.com/supsim/supsim/scenarios/suptest"
)

func TestKeeper(t *testing.T) { suptest.Check(t, New(), suptest.Simulated()) }
