package goroutines

import (
	"context"

	"github.com/supsim/supsim/sup/driver"
)

type port struct {
	scheduler *scheduler
	answer    chan driver.Message
	monitored *process
	done      <-chan struct{}
}

func (o *port) Spawn(start driver.Start) driver.Process {
	p := &process{origin: &origin{scheduler: o.scheduler, port: o}, tag: start.Tag}
	o.Monitor(p)
	p.launch(&start)
	return p
}

func (o *port) Monitor(target driver.Process) {
	p := target.(*process)
	o.monitored, o.done = p, p.whenEnded()
}

func (o *port) Send(to driver.Process, m driver.Message) { to.(*process).deliver(&m) }
func (o *port) Kill(p driver.Process, reason error)      { p.(*process).end(reason) }

func (o *port) Await(ctx context.Context) (driver.Message, error) {
	select {
	case m := <-o.answer:
		return m, nil
	case <-o.done:
	case <-ctx.Done():
	}
	// Of several that are ready, an answer comes first, and giving up last.
	select {
	case m := <-o.answer:
		return m, nil
	default:
	}
	select {
	case <-o.done:
		return driver.Message{Kind: driver.Exit, From: o.monitored, Reason: o.monitored.reason}, nil
	default:
		return driver.Message{}, ctx.Err()
	}
}

func (o *port) deliver(kind driver.Kind, from driver.Process, body any) {
	select {
	case o.answer <- driver.Message{Kind: kind, From: from, Body: body}:
	default:
	}
}
