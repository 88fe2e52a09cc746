package terminal

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// How often progress is shown.
const (
	terminalInterval = 200 * time.Millisecond
	pipeInterval     = 5 * time.Second
)

// Progress shows how far a search has come: as one line that is redrawn on a terminal, and as plain lines in a pipe.
type Progress struct {
	total          int64
	limit          time.Duration
	runs, failures atomic.Int64
	stop           chan struct{}
	showing        sync.WaitGroup
}

// StartProgress begins to show a search that ends after total runs or at the limit. Either may be 0, for none.
func StartProgress(out io.Writer, total int64, limit time.Duration) *Progress {
	p := &Progress{total: total, limit: limit, stop: make(chan struct{})}
	p.showing.Go(func() { p.show(out, isTerminal(out)) })
	return p
}

// Set notes the runs and failures so far.
func (p *Progress) Set(runs int64, failures int) {
	p.runs.Store(runs)
	p.failures.Store(int64(failures))
}

// Stop ends the display, and wipes a terminal's line.
func (p *Progress) Stop() {
	close(p.stop)
	p.showing.Wait()
}

func (p *Progress) show(out io.Writer, redraw bool) {
	format, interval := "%s\n", pipeInterval
	if redraw {
		format, interval = "\r%s\x1b[K", terminalInterval
		defer fmt.Fprint(out, "\r\x1b[K")
	}
	began, ticker := time.Now(), time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-p.stop:
			return
		case <-ticker.C:
			fmt.Fprintf(out, format, p.line(time.Since(began)))
		}
	}
}

func (p *Progress) line(elapsed time.Duration) string {
	runs := p.runs.Load()
	rate := float64(runs) / elapsed.Seconds()
	left, known := p.limit-elapsed, p.limit > 0
	if p.total > 0 && runs > 0 {
		const year = 365 * 24 * 3600
		byRuns := time.Duration(min(float64(p.total-runs)/rate, year) * float64(time.Second))
		if !known || byRuns < left {
			left, known = byRuns, true
		}
	}
	line := fmt.Sprintf("%s, %s a second, ", Count(runs, "run"), Number(int64(rate+0.5)))
	if known && left > 0 {
		line += fmt.Sprintf("%s left, ", left.Round(time.Second))
	} else if known {
		line += "finishing, "
	}
	return line + Count(p.failures.Load(), "failure")
}
