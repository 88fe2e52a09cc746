package goroutines

// The flags of a process's progress.
const (
	acked       uint32 = 1 << iota
	ended              // the process is dead, and its parent and children have been told
	returned           // the goroutine has left Exec
	contextMade        // running.ctx is set, and may be read without the lock
	watched            // somebody may be waiting for ended or returned
)

// reach sets a flag, and tells those who wait for it.
func (p *process) reach(flag uint32) {
	if p.progress.Or(flag)&watched != 0 {
		p.tellWatchers()
	}
}

// tellWatchers must follow each change of the flags or of the watchers.
func (p *process) tellWatchers() {
	var waiting []func()
	p.mu.Lock()
	x, progress := p.extras, p.progress.Load()
	if progress&ended != 0 && x.done != nil && !x.doneClosed {
		x.doneClosed = true
		close(x.done)
	}
	if progress&returned != 0 {
		waiting, x.afterReturn = x.afterReturn, nil
	}
	p.mu.Unlock()
	for _, f := range waiting {
		f()
	}
}

// AfterReturn calls f once the goroutine has left Exec. See [driver.Process].
func (p *process) AfterReturn(f func()) {
	p.mu.Lock()
	x := p.more()
	x.afterReturn = append(x.afterReturn, f)
	p.mu.Unlock()
	p.watch()
}

// whenEnded returns a channel that is closed once the flag ended is set.
func (p *process) whenEnded() <-chan struct{} {
	p.mu.Lock()
	x := p.more()
	if x.done == nil {
		x.done = make(chan struct{})
	}
	p.mu.Unlock()
	p.watch()
	return x.done
}

func (p *process) watch() {
	if p.progress.Or(watched)&(ended|returned) != 0 {
		p.tellWatchers()
	}
}
