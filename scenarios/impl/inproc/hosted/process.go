package hosted

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/impl/inproc/internal/wire"
	"github.com/supsim/supsim/scenarios/internal/tail"
)

// helloLimit is long, as a test may do other things before it comes to host its library.
const helloLimit = 2 * time.Minute

// process is one host.
type process struct {
	cmd    *exec.Cmd
	conn   *wire.Conn
	pipes  []*os.File
	output tail.Writer
	runs   int
}

func (i *implementation) start(ctx context.Context) (*process, error) {
	hostIn, out, errIn := os.Pipe()
	in, hostOut, errOut := os.Pipe()
	p := &process{cmd: exec.Command(i.program, i.config.TestArgs...), pipes: []*os.File{in, out}, conn: wire.NewConn(in, out)}
	p.output.Size = 512 << 10
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.WaitDelay = &p.output, &p.output, time.Second
	p.cmd.Dir = i.config.WorkDir
	err := cmp.Or(errIn, errOut)
	if err == nil {
		p.cmd.Env = append(os.Environ(), wire.Variable+"="+inherit(p.cmd, hostIn, hostOut))
		err = p.cmd.Start()
	}
	hostIn.Close()
	hostOut.Close()
	if err != nil {
		p.stop()
		return nil, fmt.Errorf("starting the host of %s: %w", i.config.Dir, err)
	}

	ctx, cancel := context.WithTimeoutCause(ctx, helloLimit, fmt.Errorf("it hangs, and was stopped after %v", helloLimit))
	defer cancel()
	defer context.AfterFunc(ctx, p.kill)()
	var hello wire.Hello
	if err := wire.Receive(p.conn, &hello); err != nil {
		p.stop()
		return nil, fmt.Errorf("%s has ended before it gave its library: %w\n%s",
			i.config.Dir, cmp.Or(context.Cause(ctx), errors.New(p.cmd.ProcessState.String())), strings.Join(p.whyEnded().Lines, "\n"))
	}
	if hello.Version != wire.Version {
		p.stop()
		return nil, errors.New("the module requires another version of supsim than this one; " +
			"use `go run github.com/supsim/supsim/cmd/simrun`, which is the module's")
	}
	return p, nil
}

// errDied says that a run has ended its process.
var errDied = errors.New("the host has ended")

// play leaves the process stopped if it returns an error. After errDied, the response has the choices that were streamed.
func (p *process) play(ctx context.Context, request *wire.Request, response *wire.Response) error {
	p.runs++
	spare := context.AfterFunc(ctx, p.kill)
	var streamed []int
	err := wire.Send(p.conn, request)
	for err == nil {
		if err = wire.Receive(p.conn, response); err != nil || !response.Partial {
			break
		}
		streamed = append(streamed, response.Choices...)
	}
	if spare() && err == nil {
		return nil
	}
	// A process that is ending needs a moment to say why.
	timeout := time.AfterFunc(10*time.Second, p.kill)
	defer timeout.Stop()
	p.wait()
	switch state := p.cmd.ProcessState; {
	case ctx.Err() != nil:
		return ctx.Err()
	case !state.Exited():
		return fmt.Errorf("the host was ended from outside, perhaps for lack of memory: %v (%w)", state, err)
	}
	*response = wire.Response{Choices: streamed}
	return errDied
}

func (p *process) kill() { _ = p.cmd.Process.Kill() } // it may have ended

func (p *process) stop() {
	if p.cmd.Process != nil {
		p.kill()
	}
	p.wait()
}

func (p *process) wait() {
	for _, pipe := range p.pipes {
		pipe.Close()
	}
	_ = p.cmd.Wait() // the state is kept
}
