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

// server has started once it listens, and lets its requests finish when it stops.
func server(address string, tree *sup.Inspector) sup.Setup {
	return suphttp.Server(func(ctx context.Context) *http.Server {
		return &http.Server{
			Addr:              address,
			Handler:           routes(tree),
			ReadHeaderTimeout: 5 * time.Second,
			BaseContext: func(listener net.Listener) context.Context {
				fmt.Printf("listening on http://%s\n", listener.Addr())
				return sup.Grace(ctx)
			},
		}
	})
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
