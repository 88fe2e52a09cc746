package goroutines_test

import (
	"context"
	"fmt"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/driver"
	"github.com/supsim/supsim/sup/goroutines"
)

// printer needs no lock here only because this tree does one thing at a time.
type printer map[driver.Process]string

func (names printer) Spawned(p driver.Process, start driver.Start) { names[p] = start.ID }
func (names printer) Acked(p driver.Process)                       { fmt.Println(names[p], "started") }
func (names printer) Exited(p driver.Process, reason error)        { fmt.Println(names[p], "exited:", reason) }

func Example() {
	ctx := context.Background()
	work := func(ctx context.Context) error {
		<-ctx.Done()
		return nil
	}
	spec := sup.Spec{Children: []sup.Child{{ID: "a", Start: sup.Func(work), Shutdown: sup.BrutalKill}}}
	runtime := goroutines.New(goroutines.Config{Observer: printer{}})
	root, _ := sup.Start(ctx, spec, sup.WithRuntime(runtime), sup.WithLogger(nil))
	_ = root.Stop(ctx, sup.ErrShutdown)
	// Output:
	// a started
	// root started
	// a exited: killed
	// root exited: shutdown
}
