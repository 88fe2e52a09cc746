package adapter

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/supsim/supsim/scenarios/internal/tail"
	"github.com/supsim/supsim/scenarios/spelling"
)

// process is a running adapter. Its pipes are made here, because those of os/exec close as soon as it exits,
// when its last words may still be unread.
type process struct {
	cmd                   *exec.Cmd
	group                 *group
	stdin, stdout, stderr *os.File
	stderrTail            tail.Writer
	exited, stderrRead    chan struct{} // stderrRead is closed at the end of its standard error
}

// grace is how long a process that is on its way out is given to get there.
const grace = 500 * time.Millisecond

func startProcess(cmd *exec.Cmd) (*process, error) {
	theirIn, stdin, errIn := os.Pipe()
	stdout, theirOut, errOut := os.Pipe()
	stderr, theirErr, errErr := os.Pipe()
	defer closeAll(theirIn, theirOut, theirErr)
	p := &process{cmd: cmd, stdin: stdin, stdout: stdout, stderr: stderr, exited: make(chan struct{}), stderrRead: make(chan struct{})}
	p.stderrTail.Size = 4096
	cmd.Stdin, cmd.Stdout, cmd.Stderr = theirIn, theirOut, theirErr
	err := errors.Join(errIn, errOut, errErr)
	if err == nil {
		p.group, err = startInGroup(cmd)
	}
	if err != nil {
		closeAll(stdin, stdout, stderr)
		return nil, err
	}
	go func() {
		_ = cmd.Wait() // the outcome is in ProcessState
		close(p.exited)
	}()
	go func() {
		_, _ = io.Copy(&p.stderrTail, stderr)
		close(p.stderrRead)
	}()
	return p, nil
}

// whyEnded says why the process's output has ended.
func (p *process) whyEnded() string {
	select {
	case <-p.exited:
		return "ended (" + p.cmd.ProcessState.String() + ")"
	case <-time.After(4 * grace):
		return "closed its standard output"
	}
}

// stop closes the process's input, gives it some time to end, and kills whatever is left. It is called once.
func (p *process) stop(patience time.Duration) {
	_ = p.stdin.Close()
	select {
	case <-p.exited:
	case <-time.After(patience):
	}
	p.group.kill()
	_ = p.cmd.Process.Kill() // it may have left the group
	<-p.exited
	select {
	case <-p.stderrRead:
	case <-time.After(10 * grace): // something that has left the group holds the pipe
	}
	closeAll(p.stdout, p.stderr)
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close()
	}
}

// stderrReport is the last part of an error's message.
func (p *process) stderrReport() string {
	text, cut := p.stderrTail.Text()
	text = strings.TrimSpace(strings.ReplaceAll(text, "\r\n", "\n"))
	if text == "" {
		return "\nits standard error is empty"
	}
	report := "\nits standard error:"
	if cut {
		report = "\nthe end of its standard error:"
	}
	for line := range strings.SplitSeq(text, "\n") {
		report += "\n    " + spelling.Plain(line)
	}
	return report
}
