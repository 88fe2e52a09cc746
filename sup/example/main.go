// Example is a small service under sup: an HTTP server on loopback that hands jobs to a pool, a connection to a
// database that may be away, and a sidecar process. It stops cleanly on SIGTERM or Ctrl-C.
//
//	POST /jobs?for=2s  starts a job that takes that long
//	GET  /jobs         counts the jobs that are running
//	GET  /ready        answers 503 while a part of the service is down
//	GET  /tree         shows the tree, and /tree.json gives it as JSON
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"time"

	"github.com/supsim/supsim/sup"
)

func main() {
	port := flag.Int("port", 0, "the loopback port to listen on, or 0 for any that is free")
	db := flag.String("db", "", "the host:port of a TCP server to stay connected to")
	script := flag.String("sidecar", "", "a shell command to run beside the server")
	flag.Parse()

	var inspector sup.Inspector
	spec := tree(server(fmt.Sprintf("127.0.0.1:%d", *port), &inspector), database(*db), sidecar(*script))
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	err := sup.Run(ctx, spec, sup.WithInspector(&inspector), sup.WithStartTimeout(10*time.Second), sup.WithEvents(announce))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func announce(e sup.Event) {
	if e.Kind == sup.EventStopped && e.Child == "web" {
		fmt.Println("server stopped")
	}
}

// tree starts the server last, so the server stops first and its requests can finish.
func tree(web, db, sidecar sup.Starter) sup.Spec {
	jobs := sup.Spec{
		Name:        "jobs",
		Strategy:    sup.SimpleOneForOne,
		MaxChildren: 100,
		Children:    []sup.Child{{ID: "job", Start: sup.FuncOf(work), Restart: sup.Temporary}},
	}
	return sup.Spec{
		Children: []sup.Child{
			{ID: "db", Start: sup.Backoff{Start: db, Forever: true, Max: 5 * time.Second, Jitter: 0.2, RetryFirstStart: true}},
			{ID: "sidecar", Start: sup.Backoff{Start: sidecar, Forever: true}},
			{ID: "jobs", Start: jobs},
			{ID: "web", Start: sup.Backoff{Start: web, Forever: true, Jitter: 0.2}, Shutdown: sup.Within(10 * time.Second), Exclusive: true},
		},
	}
}

func sidecar(script string) sup.Starter {
	if script == "" {
		return sup.Setup(func(context.Context) (sup.Func, error) { return nil, sup.ErrIgnore })
	}
	return sup.Command(func() *exec.Cmd {
		cmd := exec.Command("sh", "-c", script)
		cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
		return cmd
	})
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
