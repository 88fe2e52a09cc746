// Package suturelib is the implementation suture: github.com/thejerf/suture/v4, held only to what it claims.
//
// Suture restarts services one for one, nests, and lets a service decline its restart. It promises no order of
// start or stop, has no set-up that could fail, backs off where OTP gives up, has one stop timeout for all its
// services, and knows them by token rather than by id. Scenarios that need any of that are unsupported.
package suturelib

import (
	"context"
	"errors"
	"math"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/thejerf/suture/v4"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
)

// New returns suture as a library under test.
func New() inproc.Library { return library{} }

type library struct{}

func (library) Info() impl.Info {
	features := model.HasNesting | model.HasTransient | model.HasTemporary
	return impl.Info{Name: "suture", Version: version(), Dialect: model.Dialect{Features: features}}
}

func (library) Supervise(ctx context.Context, p *inproc.Process) error {
	_, children, err := p.Init()
	if err != nil {
		return err
	}
	s := suture.New(p.Spec().ID, suture.Spec{
		EventHook:        func(suture.Event) {},
		FailureThreshold: math.Inf(1), // scenarios stay within the intensity, where OTP never pauses
	})
	var starting sync.WaitGroup
	for _, child := range children {
		starting.Add(1)
		s.Add(service{child, sync.OnceFunc(starting.Done)})
	}
	ended := s.ServeBackground(ctx)
	starting.Wait()
	p.Ready()
	return <-ended
}

type service struct {
	child *inproc.Child
	ready func()
}

func (s service) String() string { return s.child.ID }

// Serve says the restart type as suture's users do: the service itself declines.
func (s service) Serve(ctx context.Context) error {
	defer s.ready()
	err := s.child.Run(ctx, s.ready)
	if s.child.Restart == model.Temporary || s.child.Restart == model.Transient && clean(err) {
		return suture.ErrDoNotRestart
	}
	return err
}

func clean(err error) bool {
	var exit inproc.Exit
	return !errors.As(err, &exit) || exit == "shutdown" || strings.HasPrefix(string(exit), "shutdown:")
}

var version = sync.OnceValue(func() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range build.Deps {
			if module.Path == "github.com/thejerf/suture/v4" {
				return module.Version
			}
		}
	}
	return ""
})
