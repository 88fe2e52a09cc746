package suptest_test

import (
	"context"
	"sync"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suplib"
	"github.com/supsim/supsim/scenarios/suptest"
)

func TestSupervisor(t *testing.T) { suptest.Check(t, suplib.New()) }

func FuzzSupervisor(f *testing.F) { suptest.Fuzz(f, suplib.New()) }

func TestKnownCases(t *testing.T) { suptest.Replay(t, suplib.New(), "../suite") }

// forgetful is a supervisor that lets a restarted child go when it exits normally, unless it is sound.
type forgetful struct{ sound, panics bool }

func (forgetful) Info() impl.Info {
	return impl.Info{Name: "forgetful", Dialect: model.Dialect{Features: model.HasOrderedStart | model.HasOrderedStop}}
}

func (f forgetful) Supervise(ctx context.Context, p *inproc.Process) error {
	_, children, err := p.Init()
	if err != nil {
		return err
	}
	if f.panics && len(children) == 2 {
		go panic("two children")
	}
	for _, child := range children {
		ctx, stop := context.WithCancel(context.Background())
		up, down := make(chan struct{}), make(chan struct{})
		ready := sync.OnceFunc(func() { close(up) })
		go func() {
			defer close(down)
			for restarts := 0; ctx.Err() == nil; restarts++ {
				if err := child.Run(ctx, ready); err == nil && restarts > 0 && !f.sound {
					return
				}
			}
		}()
		<-up
		defer func() { stop(); <-down }()
	}
	p.Ready()
	<-ctx.Done()
	return nil
}
