package goroutines

import "github.com/supsim/supsim/sup/driver"

// adopt makes child one of p's, and returns memory for its Start.
func (p *process) adopt(child *process, link bool) *driver.Start {
	p.mu.Lock()
	defer p.mu.Unlock()
	x := p.more()
	if x.offspring.parent == nil {
		x.offspring = origin{scheduler: p.scheduler, parent: p}
	}
	child.origin = &x.offspring
	if link {
		child.linked, child.older = true, x.youngest
		if x.youngest != nil {
			x.youngest.younger = child
		}
		x.youngest = child
	}
	if x.offspring.start == nil || x.offspring.reader != nil {
		x.offspring.start = new(driver.Start)
	}
	x.offspring.reader = child
	return x.offspring.start
}

// bereave tells p that its child has ended.
func (p *process) bereave(child *process, reason error) alarm {
	at := p.scheduler.now()
	p.mu.Lock()
	defer p.mu.Unlock()
	if child.reader == child {
		child.start, child.reader = nil, nil
	}
	if p.dead {
		return nil
	}
	if child.linked {
		if child.older != nil {
			child.older.younger = child.younger
		}
		if child.younger != nil {
			child.younger.older = child.older
		} else {
			p.extras.youngest = child.older
		}
		child.older, child.younger = nil, nil
	}
	m, wake := p.post()
	m.Kind, m.From, m.Reason = driver.Exit, child, reason
	m.SetArrival(at)
	return wake
}

// orphan tells p that its parent has ended.
func (p *process) orphan(parent *process, reason error) {
	at := p.scheduler.now()
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.dead {
		p.cutShort(driver.Stopping, reason)
		m, wake := p.post()
		m.Kind, m.From, m.Reason = driver.Signal, parent, reason
		m.SetArrival(at)
		wake.ring()
	}
}
