// Package host plays a Go library in processes of its own. It holds both ends: [Serve] runs in the library's process,
// and [Open] in the one that searches. A crash then costs one run, and each process can hold one simulation.
package host

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/internal/pool"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
)

// maxProcesses is more than a search has workers.
const maxProcesses = 4096

// Open starts the program that hosts the library in dir. It gives log each warning once, and one at a time.
func Open(ctx context.Context, dir string, log func(string), command func() *exec.Cmd) (impl.Implementation, error) {
	i := &implementation{dir: dir, log: log, command: command}
	first, err := i.start(ctx)
	if err != nil {
		return nil, err
	}
	i.processes = pool.New(first, 1, maxProcesses, i.start)
	var response Response
	if err = i.play(ctx, new(Request), &response); err == nil && response.Info == nil {
		err = fmt.Errorf("the library of %s could not be made: %s", dir, strings.Join(response.Inspection.Lines, "\n"))
	}
	if err != nil {
		i.Close()
		return nil, err
	}
	own := *response.Info
	i.info = own
	i.info.Name, i.info.Version = "go:"+dir, strings.TrimSpace(own.Name+" "+own.Version)
	if i.info.Players = 0; own.Scheduled {
		i.info.Name = "sim:" + i.info.Name
	}
	return i, nil
}

type implementation struct {
	dir       string
	log       func(string)
	command   func() *exec.Cmd
	info      impl.Info
	processes *pool.Pool[*process]

	mu               sync.Mutex
	warned, suspects []string
}

func (i *implementation) Info() impl.Info        { return i.info }
func (i *implementation) NewPlayer() impl.Player { return &player{implementation: i} }

func (i *implementation) Close() error {
	i.processes.Close(errors.New("the host of " + i.dir + " is closed"))
	return nil
}

func (i *implementation) Hint(t *model.Trace, v model.Verdict) string {
	return recorder.LibraryHint(t, v)
}

func (i *implementation) warn(line string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if !slices.Contains(i.warned, line) {
		i.warned = append(i.warned, line)
		i.log(line)
	}
}
