package main

import (
	"fmt"
	"testing"
)

func stepRound(pull, ring float64, bytes int) figures {
	return parse(fmt.Sprintf("cpu: x\nBenchmarkStep/pull-2 \t100\t %g ns/op\nBenchmarkStep/ring-2 100 %g ns/op %d B/op\nPASS\n", pull, ring, bytes))
}

func TestARowReportsTheMedianRoundAgainstItsTarget(t *testing.T) {
	const start = "| step | " + roundTrip + " | "
	for want, rounds := range map[string][]figures{
		"140 / 70.0 ns/op | 2.00 | at most 2.5, no allocation | met |":         {stepRound(10, 900, 0), stepRound(70, 140, 0), stepRound(50, 60, 0)},
		"1230 / 70.0 ns/op | 17.6 | at most 2.5, no allocation | **missed** |": {stepRound(70, 1234, 0)},
		"70.0 / 70.0 ns/op | 1.00 | at most 2.5, no allocation | **missed** |": {stepRound(70, 70, 8)},
	} {
		if got, err := step("step", "ring").format(rounds); got != start+want || err != nil {
			t.Errorf("got %q, %v\nwant %q", got, err, start+want)
		}
	}
}

func TestAMissingFigureIsAnError(t *testing.T) {
	if line, err := step("step", "renamed").format([]figures{stepRound(70, 70, 0)}); err == nil {
		t.Errorf("got %q", line)
	}
}
