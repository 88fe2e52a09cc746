package simulated

import (
	"context"

	"github.com/supsim/supsim/sup/driver"
)

// port is a [driver.Port]. A process makes one call at a time, and waits for its end, so it can be its own port.
type port process

// Open makes the player a runtime of sup.
func (pl *player) Open() driver.Port {
	return (*port)(pl.running())
}

// Spawn starts the root.
func (o *port) Spawn(start driver.Start) driver.Process {
	pl := o.player
	pl.root = (*process)(o).spawn(&start, pl.tree, pl.top)
	o.monitored = pl.root
	return pl.root.handle()
}

func (o *port) Monitor(target driver.Process) {
	o.monitored = processOf(target)
	o.thread.Monitor(o.monitored.thread)
}

func (o *port) Send(to driver.Process, m driver.Message) {
	(*self)(o).Send(to, m)
}

// Kill is for the step driver, which has just yielded.
func (o *port) Kill(victim driver.Process, _ error) { (*process)(o).kill(processOf(victim)) }

func (o *port) Await(context.Context) (driver.Message, error) {
	p := (*process)(o)
	for {
		m := p.thread.Receive()
		if !m.Exit && m.Body.Kind == driver.Ack {
			return m.Body, nil
		}
		if !m.Exit || p.translateExit(&m) {
			p.stash = append(p.stash, m.Body)
		}
		if m.Exit && m.From == p.monitored.thread {
			return driver.Message{Kind: driver.Exit, From: p.monitored.handle(), Reason: m.Reason}, nil
		}
	}
}
