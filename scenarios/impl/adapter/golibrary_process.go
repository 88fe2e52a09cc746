package adapter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/impl/internal/pool"
	"github.com/supsim/supsim/scenarios/internal/host"
)

const (
	// helloTimeout is long, as a test may do other things before it comes to host its library.
	helloTimeout = 2 * time.Minute
	// crashTimeout is how long a process may take to print why it ends.
	crashTimeout = 10 * time.Second
)

// hostProcess is one host.
type hostProcess struct {
	*pool.Process
	conn  *host.Conn
	runs  int
	races *raceLog // nil without the race detector
}

type hostResponse struct {
	host.Response
	died   bool // the run has ended its process
	number int  // of the run in its process
}

func (p *hostProcess) Stop(error) { p.kill() }

func (p *hostProcess) kill() {
	p.Process.Stop(0)
	p.races.remove()
}

func (i *library) start(ctx context.Context) (*hostProcess, error) {
	cmd := exec.Command(i.program, i.TestArgs...)
	cmd.Dir = i.WorkDir
	races, err := i.logRaces(cmd)
	if err != nil {
		return nil, err
	}
	started, err := pool.Start(cmd, host.Variable, 512<<10)
	if err != nil {
		races.remove()
		return nil, fmt.Errorf("starting the host of %s: %w", i.Dir, err)
	}
	p := &hostProcess{Process: started, conn: host.NewConn(started.Out, started.In), races: races}

	ctx, cancel := context.WithTimeoutCause(ctx, helloTimeout, fmt.Errorf("it hangs, and was stopped after %v", helloTimeout))
	defer cancel()
	defer context.AfterFunc(ctx, p.kill)()
	var first host.Hello
	if err := host.Receive(p.conn, &first); err != nil {
		p.Process.Stop(crashTimeout)
		races.remove()
		return nil, fmt.Errorf("%s has ended before it gave its library: %w\n%s",
			i.Dir, cmp.Or(context.Cause(ctx), errors.New(p.Wait(0).String())), strings.Join(p.crashReport().Lines, "\n"))
	}
	if first.Version != host.Version {
		p.kill()
		return nil, errors.New("the module requires another version of supsim than this one; " +
			"use `go run github.com/supsim/supsim/cmd/simrun`, which is the module's")
	}
	return p, nil
}

// play leaves the process stopped if it returns an error. A run that ends the process is no error:
// its response has the crash, and the choices that were streamed.
func (p *hostProcess) play(ctx context.Context, request *host.Request, response *hostResponse) error {
	p.runs++
	*response = hostResponse{number: p.runs}
	stopWatching := context.AfterFunc(ctx, p.kill)
	var streamed []int
	err := host.Send(p.conn, request)
	for err == nil {
		if err = host.Receive(p.conn, &response.Response); err != nil || !response.Partial {
			break
		}
		streamed = append(streamed, response.Choices...)
	}
	if stopWatching() && err == nil {
		return p.races.inspect(&response.Inspection)
	}
	p.Process.Stop(crashTimeout)
	switch state := p.Wait(0); {
	case ctx.Err() != nil:
		return ctx.Err()
	case !state.Exited():
		return fmt.Errorf("the host was ended from outside, perhaps for lack of memory: %v (%w)", state, err)
	}
	*response = hostResponse{Response: host.Response{Choices: streamed, Inspection: p.crashReport()}, died: true, number: p.runs}
	return nil
}
