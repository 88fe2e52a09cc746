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
	var runs, failures atomic.Int64
	set = func(played int64, found int) {
		runs.Store(played)
		failures.Store(int64(found))
	}
	began := time.Now()
	return set, c.showProgress(func() string {
		return progressLine(runs.Load(), total, time.Since(began), limit) + spelling.Count(failures.Load(), "failure")
	})
}

// Busy is like [Console.Progress], for work that has no measure.
func (c *Console) Busy(what string) (stop func()) {
	return c.showProgress(func() string { return what })
}

// showProgress calls line from another goroutine, until stop is called.
func (c *Console) showProgress(line func() string) (stop func()) {
	format, interval, erase := "%s\n", pipeInterval, ""
	if isTerminal(c.Stderr) {
		format, interval, erase = "\r%s\x1b[K", terminalInterval, "\r\x1b[K"
	}
	var showing sync.WaitGroup
	ticks, stopped := time.Tick(interval), make(chan struct{})
	showing.Go(func() {
		for {
			select {
			case <-stopped:
				fmt.Fprint(c.Stderr, erase)
				return
			case <-ticks:
				fmt.Fprintf(c.Stderr, format, line())
			}
		}
	})
	return func() {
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
