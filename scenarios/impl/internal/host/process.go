package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/impl/internal/pool"
)

const (
	// helloTimeout is long, as a test may do other things before it comes to host its library.
	helloTimeout = 2 * time.Minute
	// crashTimeout is how long a process may take to print why it ends.
	crashTimeout = 10 * time.Second
)

// process is one host.
type process struct {
	*pool.Process
	conn *conn
	runs int
}

func (p *process) Stop(error) { p.kill() }

func (p *process) kill() { p.Process.Stop(0) }

func (i *implementation) start(ctx context.Context) (*process, error) {
	started, err := pool.Start(i.command(), pipesVariable, 512<<10)
	if err != nil {
		return nil, fmt.Errorf("starting the host of %s: %w", i.dir, err)
	}
	p := &process{Process: started, conn: newConn(started.Out, started.In)}

	ctx, cancel := context.WithTimeoutCause(ctx, helloTimeout, fmt.Errorf("it hangs, and was stopped after %v", helloTimeout))
	defer cancel()
	defer context.AfterFunc(ctx, p.kill)()
	var first hello
	if err := receive(p.conn, &first); err != nil {
		p.Process.Stop(crashTimeout)
		return nil, fmt.Errorf("%s has ended before it gave its library: %w\n%s",
			i.dir, cmp.Or(context.Cause(ctx), errors.New(p.Wait(0).String())), strings.Join(p.crashReport().Lines, "\n"))
	}
	if first.Version != version {
		p.kill()
		return nil, errors.New("the module requires another version of supsim than this one; " +
			"use `go run github.com/supsim/supsim/cmd/simrun`, which is the module's")
	}
	return p, nil
}

// play leaves the process stopped if it returns an error. A run that ends the process is no error:
// its response has the crash, and the choices that were streamed.
func (p *process) play(ctx context.Context, request *Request, response *Response) error {
	p.runs++
	stopWatching := context.AfterFunc(ctx, p.kill)
	var streamed []int
	err := send(p.conn, request)
	for err == nil {
		if err = receive(p.conn, response); err != nil || !response.Partial {
			break
		}
		streamed = append(streamed, response.Choices...)
	}
	if stopWatching() && err == nil {
		return nil
	}
	p.Process.Stop(crashTimeout)
	switch state := p.Wait(0); {
	case ctx.Err() != nil:
		return ctx.Err()
	case !state.Exited():
		return fmt.Errorf("the host was ended from outside, perhaps for lack of memory: %v (%w)", state, err)
	}
	*response = Response{Choices: streamed, Inspection: p.crashReport(), died: true}
	return nil
}
