package report

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// How often progress is shown.
const (
	terminalInterval = 200 * time.Millisecond
	pipeInterval     = 5 * time.Second
)

// Progress shows how far a search has come, on standard error: as one line that is redrawn on a terminal, and as plain
// lines in a pipe. The search ends after total runs or at the limit; either may be 0, for none.
func (c *Console) Progress(total int64, limit time.Duration) (set func(runs int64, failures int), stop func()) {
	format, interval, erase := "%s\n", pipeInterval, ""
	if isTerminal(c.Stderr) {
		format, interval, erase = "\r%s\x1b[K", terminalInterval, "\r\x1b[K"
	}
	var runs, failures atomic.Int64
	var showing sync.WaitGroup
	began, ticks, stopped := time.Now(), time.Tick(interval), make(chan struct{})
	showing.Go(func() {
		for {
			select {
			case <-stopped:
				fmt.Fprint(c.Stderr, erase)
				return
			case <-ticks:
				fmt.Fprintf(c.Stderr, format, progressLine(runs.Load(), total, time.Since(began), limit)+spelling.Count(failures.Load(), "failure"))
			}
		}
	})
	set = func(played int64, found int) {
		runs.Store(played)
		failures.Store(int64(found))
	}
	return set, func() {
		close(stopped)
		showing.Wait()
	}
}

// progressLine is all of the line but the count of failures.
func progressLine(runs, total int64, elapsed, limit time.Duration) string {
	rate := float64(runs) / elapsed.Seconds()
	left, known := limit-elapsed, limit > 0
	if total > 0 && runs > 0 {
		const year = 365 * 24 * 3600
		byRuns := time.Duration(min(float64(total-runs)/rate, year) * float64(time.Second))
		if !known || byRuns < left {
			left, known = byRuns, true
		}
	}
	line := fmt.Sprintf("%s, %s a second, ", spelling.Count(runs, "run"), spelling.Number(int64(rate+0.5)))
	if known && left > 0 {
		line += fmt.Sprintf("%s left, ", left.Round(time.Second))
	} else if known {
		line += "finishing, "
	}
	return line
}
