// Package hosted tests a Go library in processes of its own, which it builds in the user's module.
// It is what simrun's go:DIR and sim:go:DIR stand for, and suptest's option Simulated.
//
// It is public only so that cmd/simrun can import it. It is no API, and may change in any version.
package hosted

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc/internal/build"
	"github.com/supsim/supsim/scenarios/impl/inproc/internal/hint"
	"github.com/supsim/supsim/scenarios/impl/inproc/internal/wire"
)

// Config says which library to host, and how.
type Config struct {
	// Dir holds a package of the current module that exports `func New() inproc.Library`.
	Dir string
	// WorkDir stands for the current folder, if it is set.
	WorkDir string
	// Simulate runs a rewritten copy under the simulator, so that a run depends on its seed alone.
	// Otherwise the package runs as it is, in virtual time.
	Simulate bool
	// TestArgs, if set, has the package's test binary run with these arguments, which must lead to inproc.Host.
	// The package then needs no New.
	TestArgs []string
	// BuildFlags go to the go command.
	BuildFlags []string
	// Log, if set, is told of a build, and once of each thing that the simulator does not control.
	// It is never called concurrently.
	Log func(string)
}

// Open builds the host, unless the cache has it, and starts it.
func Open(ctx context.Context, config Config) (impl.Implementation, error) {
	i := &implementation{config: config}
	var err error
	i.program, err = build.Program(ctx, build.Target{
		Dir: config.Dir, WorkDir: config.WorkDir, Tests: config.TestArgs != nil, Rewrite: config.Simulate, Flags: config.BuildFlags,
		Building: func() { i.log("building " + config.Dir) },
	})
	if err != nil {
		return nil, err
	}
	first := &player{implementation: i}
	err = first.play(ctx, new(wire.Request))
	if first.Close(); err == nil && first.response.Info == nil {
		err = fmt.Errorf("the library of %s could not be made: %s", config.Dir, strings.Join(first.Inspection().Lines, "\n"))
	}
	if err != nil {
		i.Close()
		return nil, err
	}
	own := *first.response.Info
	i.info = own
	i.info.Name, i.info.Version = "go:"+config.Dir, strings.TrimSpace(own.Name+" "+own.Version)
	if i.info.Players = 0; config.Simulate {
		i.info.Name = "sim:" + i.info.Name
	}
	return i, nil
}

type implementation struct {
	config  Config
	program string
	info    impl.Info

	mu               sync.Mutex
	idle             []*process
	closed           bool
	logged, suspects []string
}

func (i *implementation) Info() impl.Info        { return i.info }
func (i *implementation) NewPlayer() impl.Player { return &player{implementation: i} }

func (i *implementation) Close() error {
	i.mu.Lock()
	defer i.mu.Unlock()
	for _, p := range i.idle {
		p.stop()
	}
	i.idle, i.closed = nil, true
	return nil
}

// take returns a process that no player has.
func (i *implementation) take(ctx context.Context) (*process, error) {
	i.mu.Lock()
	if len(i.idle) == 0 {
		i.mu.Unlock()
		return i.start(ctx)
	}
	defer i.mu.Unlock()
	p := i.idle[len(i.idle)-1]
	i.idle = i.idle[:len(i.idle)-1]
	return p, nil
}

func (i *implementation) giveBack(p *process) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.closed {
		p.stop()
	} else {
		i.idle = append(i.idle, p)
	}
}

// log says a thing once.
func (i *implementation) log(line string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.config.Log != nil && !slices.Contains(i.logged, line) {
		i.logged = append(i.logged, line)
		i.config.Log(line)
	}
}

// Hint is that of a library in this process, which rests on the trace alone.
func (i *implementation) Hint(t *model.Trace, v model.Verdict) string { return hint.For(t, v) }
