// Example is a small service under sup: an HTTP server on loopback that hands jobs to a pool,
// and stops cleanly on SIGTERM or Ctrl-C.
//
//	POST /jobs?for=2s  starts a job that takes that long
//	GET  /jobs         counts the jobs that are running
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/supsim/supsim/sup"
)

func main() {
	port := flag.Int("port", 0, "the loopback port to listen on, or 0 for any that is free")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	err := sup.Run(ctx, tree(fmt.Sprintf("127.0.0.1:%d", *port)))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// tree starts the pool before the server, so the server stops first and no job arrives at a stopped pool.
func tree(address string) sup.Spec {
	jobs := sup.Spec{
		Name:        "jobs",
		Strategy:    sup.SimpleOneForOne,
		MaxChildren: 100,
		Children:    []sup.Child{{ID: "job", Start: sup.FuncOf(work), Restart: sup.Temporary}},
	}
	return sup.Spec{
		Intensity: sup.Restarts(5),
		Period:    30 * time.Second,
		Children: []sup.Child{
			{ID: "jobs", Start: jobs},
			{ID: "web", Start: sup.Backoff{Start: server(address), Jitter: 0.2}, Shutdown: sup.Within(10 * time.Second)},
		},
	}
}

type job struct{ takes time.Duration }

func work(ctx context.Context, j job) error {
	select {
	case <-time.After(j.takes):
		fmt.Println("job done")
		return nil
	case <-ctx.Done():
		fmt.Println("job cancelled")
		return ctx.Err()
	}
}
