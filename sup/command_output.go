package sup

import (
	"cmp"
	"errors"
	"io"
	"os"
	"os/exec"
	"reflect"
	"time"
)

// commandOutput copies a command's output to its writers. Package exec would close its own pipes soon after the
// process ends, and the rest of the group would then lose its last lines, or die of SIGPIPE while it shuts down.
type commandOutput []*outputPipe

type outputPipe struct {
	read, write *os.File
	to          io.Writer
	copied      chan struct{} // err is set
	err         error
}

// startWithPipes starts cmd, with a pipe in the place of each reader and writer that is not a file.
func startWithPipes(cmd *exec.Cmd) (input commandInput, output commandOutput, err error) {
	stdin, stdout, stderr := cmd.Stdin, cmd.Stdout, cmd.Stderr
	defer func() { cmd.Stdin, cmd.Stdout, cmd.Stderr = stdin, stdout, stderr }()
	if _, isFile := stdin.(*os.File); !isFile && stdin != nil {
		// After a failed start, or once the process is reaped, package exec closes this pipe.
		cmd.Stdin, input.from = nil, stdin
		input.to, err = cmd.StdinPipe()
	}
	if err == nil {
		cmd.Stdout, err = output.pipeTo(stdout)
	}
	if err == nil {
		cmd.Stderr, err = output.pipeTo(stderr)
	}
	if err == nil {
		err = cmd.Start()
	}
	for _, pipe := range output {
		pipe.write.Close()
		if err == nil {
			go pipe.copy()
		} else {
			pipe.read.Close()
		}
	}
	return input, output, err
}

// pipeTo gives the same writer the same pipe, which keeps its lines in order and its writes on one goroutine.
func (o *commandOutput) pipeTo(w io.Writer) (io.Writer, error) {
	if _, isFile := w.(*os.File); isFile || w == nil {
		return w, nil
	}
	for _, pipe := range *o {
		if reflect.ValueOf(w).Comparable() && pipe.to == w {
			return pipe.write, nil
		}
	}
	read, write, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	*o = append(*o, &outputPipe{read: read, write: write, to: w, copied: make(chan struct{})})
	return write, nil
}

// finish waits until the output is copied. After delay or a kill, that is only what the pipes hold by then.
func (o commandOutput) finish(delay time.Duration, killed <-chan struct{}) (err error) {
	deadline := time.Now().Add(delay)
	for _, pipe := range o {
		select {
		case <-pipe.copied:
		case <-killed:
		case <-time.After(time.Until(deadline)):
		}
		if pipe.read.SetReadDeadline(time.Now()) != nil {
			pipe.read.Close() // the only way to end a read on Windows
		}
	}
	for _, pipe := range o {
		<-pipe.copied
		err = cmp.Or(err, pipe.err)
	}
	return err
}

func (p *outputPipe) copy() {
	defer close(p.copied)
	defer p.read.Close()
	_, p.err = io.Copy(p.to, p)
	if errors.Is(p.err, errOutputCut) {
		p.err = nil
		if rest := readBuffered(p.read); len(rest) > 0 {
			_, p.err = p.to.Write(rest)
		}
	}
}

var errOutputCut = errors.New("the wait for more output has ended")

// Read marks the errors that finish causes, as the writer could return the same ones.
func (p *outputPipe) Read(b []byte) (int, error) {
	n, err := p.read.Read(b)
	if errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, os.ErrClosed) {
		err = errOutputCut
	}
	return n, err
}
