package goroutines

import "github.com/supsim/supsim/sup/driver"

// adopt registers child with its parent p, and returns memory for the child's Start.
func (p *process) adopt(child *process, link bool) *driver.Start {
	p.mu.Lock()
	defer p.mu.Unlock()
	x := p.more()
	if x.spawner.parent == nil {
		x.spawner = origin{scheduler: p.scheduler, parent: p}
	}
	child.origin = &x.spawner
	if link {
		child.linked, child.older = true, x.youngest
		if x.youngest != nil {
			x.youngest.younger = child
		}
		x.youngest = child
	}
	if x.spawner.start == nil || x.spawner.reader != nil {
		x.spawner.start = new(driver.Start)
	}
	x.spawner.reader = child
	return x.spawner.start
}

// childEnded tells p that its child has ended.
func (p *process) childEnded(child *process, reason error) alarm {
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

// parentEnded tells p that its parent has ended.
func (p *process) parentEnded(parent *process, reason error) {
	at := p.scheduler.now()
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.dead {
		p.cutShort(stopping, reason)
		m, wake := p.post()
		m.Kind, m.From, m.Reason = driver.Signal, parent, reason
		m.SetArrival(at)
		wake.ring()
	}
}
