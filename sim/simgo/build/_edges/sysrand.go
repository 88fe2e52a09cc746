package sysrand

// This edge makes all of crypto draw from the run's seed.

import "github.com/supsim/supsim/sim/simgo"

func Read(b []byte) { _, _ = simgo.RandRead(b) }
