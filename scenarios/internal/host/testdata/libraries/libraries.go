// Package libraries holds small supervisors in different styles. LIBRARY in the environment names one,
// and after a slash perhaps a fault to switch on.
package libraries

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
)

var style, fault, _ = strings.Cut(os.Getenv("LIBRARY"), "/")

type library func(context.Context, *inproc.Process, []*child)

func New() inproc.Library {
	if fault == "announce" {
		announce()
	}
	return map[string]library{"channels": channels, "locks": locks, "atomics": atomics, "contexts": contexts, "troubled": troubled}[style]
}

func (library) Info() impl.Info {
	features := model.HasOrderedStart | model.HasOrderedStop | model.HasNesting | model.HasTransient | model.HasTemporary | model.HasRaces
	return impl.Info{Name: style, Dialect: model.Dialect{Features: features}}
}

func (supervise library) Supervise(ctx context.Context, p *inproc.Process) error {
	_, specs, err := p.Init()
	var children []*child
	for _, spec := range specs {
		children = append(children, &child{Child: spec})
	}
	if err == nil {
		supervise(ctx, p, children)
	}
	return err
}

type child struct {
	*inproc.Child
	stop func() // returns when the child has ended
}

// start returns when the child has started. Its goroutine calls ended last of all.
func (c *child) start(ended func(error)) {
	ctx, cancel := context.WithCancel(context.Background())
	up, down := make(chan struct{}), make(chan struct{})
	c.stop = func() { cancel(); <-down }
	go func() {
		defer close(down)
		ended(c.Run(ctx, func() { close(up) }))
	}()
	<-up
}

func (c *child) restartsAfter(err error) bool {
	var exit inproc.Exit
	return c.Restart == model.Permanent || c.Restart == model.Transient && errors.As(err, &exit) && !model.Reason(exit).Clean()
}

func stopAll(children []*child) {
	for i := range children {
		children[len(children)-1-i].stop()
	}
}
