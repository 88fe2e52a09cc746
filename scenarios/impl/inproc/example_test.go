package inproc_test

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
)

// tiny is a whole supervisor. A real library would be called from Supervise instead.
type tiny struct{}

func (tiny) Info() impl.Info {
	features := model.HasOrderedStart | model.HasOrderedStop | model.HasNesting
	return impl.Info{Name: "tiny", Dialect: model.Dialect{Features: features}}
}

func (tiny) Supervise(ctx context.Context, p *inproc.Process) error {
	_, children, err := p.Init()
	if err != nil {
		return err
	}
	for _, child := range children {
		ctx, stop := context.WithCancel(context.Background())
		up, down := make(chan struct{}), make(chan struct{})
		go func() {
			defer close(down)
			for ready := sync.OnceFunc(func() { close(up) }); ctx.Err() == nil; {
				_ = child.Run(ctx, ready)
			}
		}()
		<-up
		defer func() { stop(); <-down }()
	}
	p.Ready()
	<-ctx.Done()
	return nil
}

func Example() {
	plan := faults.Plan{
		Tree:  faults.Supervisor("root", faults.Worker("db"), faults.Worker("web")),
		Steps: []faults.Step{{Do: faults.DoExit, Path: "root/db", Reason: "boom"}},
	}
	trace, err := inproc.OnRealClock(tiny{}).NewPlayer().Play(context.Background(), plan, nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(strings.Join(scenarios.Outline(trace), "\n"))
	// Output:
	// start root/db ok
	// start root/web ok
	// start root ok
	// exit root/db boom
	// start root/db ok
	// exit root/web shutdown
	// exit root/db shutdown
	// exit root shutdown
}
