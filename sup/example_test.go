package sup_test

import (
	"context"
	"errors"
	"expvar"
	"fmt"
	"slices"
	"time"

	"github.com/supsim/supsim/sup"
)

func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	database := func(ctx context.Context) error {
		<-ctx.Done()
		fmt.Println("db stopped")
		return nil
	}
	crashed := false
	web := func(ctx context.Context) error {
		if !crashed {
			crashed = true
			panic("a bug")
		}
		fmt.Println("web is back")
		stop()
		<-ctx.Done()
		fmt.Println("web stopped")
		return nil
	}

	err := sup.Run(ctx, sup.Spec{
		Strategy: sup.RestForOne,
		Children: []sup.Child{
			{ID: "db", Start: sup.Func(database)},
			{ID: "web", Start: sup.Func(web), Shutdown: sup.Within(10 * time.Second)},
		},
	})
	fmt.Println(err)
	// Output:
	// web is back
	// web stopped
	// db stopped
	// <nil>
}

func ExampleSetup() {
	ctx := context.Background()
	root, _ := sup.Start(ctx, sup.Spec{})
	defer func() { _ = root.Stop(ctx, nil) }()

	child, err := root.StartChild(ctx, sup.Child{
		ID: "cache",
		Start: sup.Setup(func(ctx context.Context) (sup.Func, error) {
			entries := map[string]int{"a": 1, "b": 2}
			sup.SetInfo(ctx, len(entries))
			return idle, nil
		}),
	})
	fmt.Println(child.State, child.Info, err)
	// Output: running 2 <nil>
}

func ExamplePool() {
	ctx := context.Background()
	greet := func(_ context.Context, name string) error {
		fmt.Println("hello,", name)
		return nil
	}
	root, _ := sup.Start(ctx, sup.Spec{
		Strategy:     sup.SimpleOneForOne,
		AutoShutdown: sup.AllSignificant,
		Children:     []sup.Child{{Start: sup.FuncOf(greet), Restart: sup.Transient, Significant: true}},
	})
	_, err := sup.PoolOf[string](root).StartChild(ctx, "world")
	fmt.Println(err, root.Wait(ctx))
	// Output:
	// hello, world
	// <nil> <nil>
}

// The default spec allows one restart in five seconds, but these do not count.
func ExampleBackoff() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	attempts := 0
	connect := func(ctx context.Context) error {
		if attempts++; attempts < 5 {
			return errors.New("connection refused")
		}
		fmt.Println("connected at attempt", attempts)
		stop()
		return idle(ctx)
	}

	fmt.Println(sup.Run(ctx, sup.Spec{Children: []sup.Child{{
		ID:    "db",
		Start: sup.Backoff{Start: sup.Func(connect), Forever: true, Min: time.Millisecond, Jitter: 0.2},
	}}}))
	// Output:
	// connected at attempt 5
	// <nil>
}

// Without Forever the restarts count, so a child that never recovers can end its supervisor.
func ExampleBackoff_givingUp() {
	ctx := context.Background()
	refused := errors.New("connection refused")
	connect := func(context.Context) error { return refused }

	err := sup.Run(ctx, sup.Spec{
		Intensity: sup.Restarts(3),
		Period:    time.Minute,
		Children: []sup.Child{{
			ID:    "db",
			Start: sup.Backoff{Start: sup.Func(connect), Min: time.Millisecond, Max: time.Second, Jitter: 0.2},
		}},
	})
	fmt.Println(errors.Is(err, refused))
	fmt.Println(err)
	// Output:
	// true
	// supervisor root gave up (its restart limit is 3 in 1m0s): child "db": connection refused
}

func ExampleSupervisor_Reload() {
	ctx := context.Background()
	queues := []string{"mail"}
	root, _ := sup.Start(ctx, sup.Spec{Init: func(context.Context) (sup.Spec, error) {
		var spec sup.Spec
		for _, queue := range queues {
			spec.Children = append(spec.Children, sup.Child{ID: queue, Start: sup.Func(idle)})
		}
		return spec, nil
	}})
	defer func() { _ = root.Stop(ctx, nil) }()

	queues = append(queues, "billing")
	fmt.Println(root.Reload(ctx))
	children, _ := root.WhichChildren(ctx)
	for _, child := range children {
		fmt.Println(child.ID, child.State)
	}
	// Output:
	// <nil>
	// mail running
	// billing undefined
}

func ExampleStopError() {
	ctx := context.Background()
	journal := func(ctx context.Context) error {
		<-ctx.Done()
		return errors.Join(ctx.Err(), errors.New("flush: disk full"))
	}
	root, _ := sup.Start(ctx, sup.Spec{Children: []sup.Child{{ID: "journal", Start: sup.Func(journal)}}})
	fmt.Println(root.Stop(ctx, nil))
	// Output:
	// supervisor root: child "journal" failed to shut down: context canceled
	// flush: disk full
}

func ExampleWithStopErrors() {
	ctx := context.Background()
	metrics := func(ctx context.Context) error {
		<-ctx.Done()
		return errors.New("the last samples were not sent")
	}
	spec := sup.Spec{Children: []sup.Child{{ID: "metrics", Start: sup.Func(metrics)}}}
	root, _ := sup.Start(ctx, spec, sup.WithStopErrors(func(e *sup.StopError) bool { return e.Child != "metrics" }))
	fmt.Println(root.Stop(ctx, nil))
	// Output: <nil>
}

func ExampleInspector() {
	ctx := context.Background()
	spec := sup.Spec{Children: []sup.Child{{ID: "db", Start: sup.Func(idle)}}}

	var tree sup.Inspector
	root, _ := sup.Start(ctx, spec, sup.WithInspector(&tree))
	for _, child := range tree.Snapshot().Root.Children {
		fmt.Println(child.ID, child.State, child.Restarts, child.LastError)
	}

	_ = root.Stop(ctx, nil)
	// Output: db running 0 <nil>
}

func ExampleSupervisor_Apply() {
	ctx := context.Background()
	queues := []string{"mail", "fax"}
	root, _ := sup.Start(ctx, sup.Spec{Init: func(context.Context) (sup.Spec, error) {
		var spec sup.Spec
		for _, queue := range queues {
			spec.Children = append(spec.Children, sup.Child{ID: queue, Start: sup.Func(idle)})
		}
		return spec, nil
	}})
	defer func() { _ = root.Stop(ctx, nil) }()

	queues = []string{"mail", "billing"}
	fmt.Println(root.Apply(ctx))
	children, _ := root.WhichChildren(ctx)
	for _, child := range children {
		fmt.Println(child.ID, child.State)
	}
	// Output:
	// <nil>
	// mail running
	// billing running
}

func ExampleReplicas() {
	ctx := context.Background()
	root, _ := sup.Start(ctx, sup.Spec{Children: slices.Concat(
		[]sup.Child{{ID: "db", Start: sup.Func(idle)}},
		sup.Replicas(2, sup.Child{ID: "worker", Start: sup.Func(idle)}),
	)})
	defer func() { _ = root.Stop(ctx, nil) }()

	children, _ := root.WhichChildren(ctx)
	for _, child := range children {
		fmt.Println(child.ID, child.State)
	}
	// Output:
	// db running
	// worker-1 running
	// worker-2 running
}

func ExampleEventKind_Label() {
	ctx := context.Background()
	var events expvar.Map // or a counter with labels
	count := sup.WithEvents(func(e sup.Event) { events.Add(e.Kind.Label(), int64(e.Count)) })
	root, _ := sup.Start(ctx, sup.Spec{Children: sup.Replicas(3, sup.Child{ID: "worker", Start: sup.Func(idle)})}, count)
	_ = root.Stop(ctx, nil)
	fmt.Println(&events)
	// Output: {"started": 3, "stopped": 3}
}
