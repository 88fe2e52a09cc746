package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/supsim/supsim/sup"
	"github.com/supsim/supsim/sup/suphttp"
)

// server counts as started once it is listening.
func server(address string, tree *sup.Inspector) sup.Setup {
	return func(ctx context.Context) (sup.Func, error) {
		listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
		if err != nil {
			return nil, err
		}
		fmt.Printf("listening on http://%s\n", listener.Addr())
		return func(ctx context.Context) error { return serve(ctx, listener, routes(tree)) }, nil
	}
}

func routes(tree *sup.Inspector) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /jobs", addJob)
	mux.HandleFunc("GET /jobs", countJobs)
	mux.Handle("GET /ready", suphttp.Ready(tree))
	mux.Handle("GET /tree", suphttp.Page(tree))
	mux.Handle("GET /tree.json", suphttp.JSON(tree))
	return mux
}

func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	grace := sup.Grace(ctx) // requests may finish until the shutdown time runs out
	web := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 5 * time.Second,
		BaseContext:       func(net.Listener) context.Context { return grace },
	}
	defer web.Close()

	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		defer fmt.Println("server stopped")
		return web.Shutdown(grace)
	}
}

// jobs looks the pool up each time, as a restart makes a new one.
func jobs(ctx context.Context) sup.Pool[job] { return sup.PoolOf[job](sup.Lookup(ctx, "jobs")) }

func addJob(w http.ResponseWriter, r *http.Request) {
	takes, err := time.ParseDuration(r.FormValue("for"))
	if err != nil {
		http.Error(w, "say how long the job takes, as in /jobs?for=2s", http.StatusBadRequest)
		return
	}
	switch _, err := jobs(r.Context()).StartChild(r.Context(), job{takes}); {
	case errors.Is(err, sup.ErrMaxChildren):
		http.Error(w, err.Error(), http.StatusTooManyRequests)
	case err != nil:
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	default:
		w.WriteHeader(http.StatusAccepted)
	}
}

func countJobs(w http.ResponseWriter, r *http.Request) {
	counts, err := jobs(r.Context()).CountChildren(r.Context())
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, counts.Active)
}
