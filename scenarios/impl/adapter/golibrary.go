package adapter

import (
	"context"
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/tools/go/packages"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/internal/pool"
	"github.com/supsim/supsim/scenarios/impl/internal/recorder"
	"github.com/supsim/supsim/scenarios/internal/host"
	"github.com/supsim/supsim/sim/simgo/build"
)

// GoLibrary is an inproc.Library that is played in processes of its own, which are built in the user's module.
// It is what simrun's go:DIR and sim:go:DIR stand for, and suptest's option Simulated.
//
// It is here, and not in package inproc, so that a library which imports inproc does not depend on the Go tools.
type GoLibrary struct {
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

const (
	supsimPath = "github.com/supsim/supsim"
	inprocPath = supsimPath + "/scenarios/impl/inproc"
	maxHosts   = 4096 // more than a search has workers
	hostMain   = `package main

import (
	library %q
	"` + inprocPath + `"
)

func main() { inproc.Host(library.New) }
`
)

// Build returns the path of the program, which it builds unless the cache has it.
func (l GoLibrary) Build(ctx context.Context) (string, error) {
	target := build.Target{
		Dir: l.Dir, WorkDir: l.WorkDir, Flags: l.BuildFlags, Rewrite: l.Simulate, Skip: isTooling, Also: []string{inprocPath},
	}
	if l.Log != nil {
		target.Building = func() { l.Log("building " + l.Dir) }
	}
	if l.TestArgs == nil {
		target.Main, target.Check = hostMain, l.check
	}
	return target.Build(ctx)
}

// Open builds the program and starts it.
func (l GoLibrary) Open(ctx context.Context) (impl.Implementation, error) {
	program, err := l.Build(ctx)
	if err != nil {
		return nil, err
	}
	return l.Start(ctx, program)
}

// Start starts a program that Build has returned.
func (l GoLibrary) Start(ctx context.Context, program string) (impl.Implementation, error) {
	i := &library{GoLibrary: l, program: program, troubles: map[string]bool{}}
	first, err := i.start(ctx)
	if err != nil {
		return nil, err
	}
	i.processes = pool.New(first, 1, maxHosts, i.start)
	var response hostResponse
	if err = i.play(ctx, new(host.Request), &response); err == nil && response.Info == nil {
		err = fmt.Errorf("the library of %s could not be made: %s", l.Dir, strings.Join(response.Inspection.Lines, "\n"))
	}
	if err != nil {
		i.Close()
		return nil, err
	}
	own := *response.Info
	i.info = own
	i.info.Name, i.info.Version = "go:"+l.Dir, strings.TrimSpace(own.Name+" "+own.Version)
	if i.info.Players = 0; own.Scheduled {
		i.info.Name = "sim:" + i.info.Name
	}
	return i, nil
}

// library is an open GoLibrary.
type library struct {
	GoLibrary
	program   string
	info      impl.Info
	processes *pool.Pool[*hostProcess]

	mu               sync.Mutex
	logged, suspects []string
	troubles         map[string]bool // that have been played again in a new process
	keepsState       atomic.Bool
}

func (i *library) Info() impl.Info        { return i.info }
func (i *library) NewPlayer() impl.Player { return &libraryPlayer{library: i} }

func (i *library) Close() error {
	i.processes.Close(errors.New("the host of " + i.Dir + " is closed"))
	return nil
}

func (i *library) Hint(t *model.Trace, v model.Verdict) string {
	return recorder.LibraryHint(t, v)
}

// log says each line once.
func (i *library) log(line string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.Log != nil && !slices.Contains(i.logged, line) {
		i.logged = append(i.logged, line)
		i.Log(line)
	}
}

// isTooling reports whether a package is a part of supsim that no goroutine of a library waits in.
func isTooling(p *packages.Package) bool {
	library := slices.Contains([]string{inprocPath, inprocPath + "/suplib", inprocPath + "/suturelib"}, p.PkgPath)
	return p.Module.Path == supsimPath && !library && !strings.HasPrefix(p.PkgPath+"/", supsimPath+"/sup/") && !strings.Contains(p.PkgPath, "/testdata/")
}

func (l GoLibrary) check(root *packages.Package) error {
	for p := range packages.Postorder([]*packages.Package{root}) {
		if p.PkgPath == inprocPath && p.Imports[supsimPath+"/sim/simgo"] == nil {
			return errors.New("the module requires an older version of supsim than this one; update it with `go get " + supsimPath +
				"`, or use `go run " + supsimPath + "/cmd/simrun`, which is the module's")
		}
	}
	found, ok := root.Types.Scope().Lookup("New").(*types.Func)
	if !ok {
		return fmt.Errorf("%s has no `func New() inproc.Library`; add one, in a file that is no test", l.Dir)
	}
	if s := found.Signature(); s.Params().Len() > 0 || s.Results().Len() != 1 || types.Unalias(s.Results().At(0).Type()).String() != inprocPath+".Library" {
		return fmt.Errorf("%s: New must be a `func New() inproc.Library`; if the name is taken, put that in a package of its own",
			root.Fset.Position(found.Pos()))
	}
	return nil
}
