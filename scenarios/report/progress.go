package report

import (
	"fmt"
	"io"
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

type progress struct {
	total          int64
	limit          time.Duration
	runs, failures atomic.Int64
	stop           chan struct{}
}

// Progress shows how far a search has come, on standard error: as one line that is redrawn on a terminal, and as plain
// lines in a pipe. The search ends after total runs or at the limit; either may be 0, for none.
func (c *Console) Progress(total int64, limit time.Duration) (set func(runs int64, failures int), stop func()) {
	p := &progress{total: total, limit: limit, stop: make(chan struct{})}
	var showing sync.WaitGroup
	showing.Go(func() { p.show(c.Stderr, isTerminal(c.Stderr)) })
	set = func(runs int64, failures int) {
		p.runs.Store(runs)
		p.failures.Store(int64(failures))
	}
	return set, func() {
		close(p.stop)
		showing.Wait()
	}
}

func (p *progress) show(out io.Writer, redraw bool) {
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

func (p *progress) line(elapsed time.Duration) string {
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
	line := fmt.Sprintf("%s, %s a second, ", spelling.Count(runs, "run"), spelling.Number(int64(rate+0.5)))
	if known && left > 0 {
		line += fmt.Sprintf("%s left, ", left.Round(time.Second))
	} else if known {
		line += "finishing, "
	}
	return line + spelling.Count(p.failures.Load(), "failure")
}
