// Package suphttp runs an HTTP server as a child, with [Server]. It also serves snapshots of a supervision tree:
// as a readiness check, as JSON and as a page.
// The source of the snapshots is a [*sup.Inspector] or a [sup.Supervisor].
// No handler waits for a supervisor, so each answers during an outage.
//
// [JSON] and [Page] show the text of errors, which may hold addresses or secrets. Serve them only to operators.
package suphttp

import (
	"fmt"
	"net/http"

	"github.com/supsim/supsim/sup"
)

// Ready answers 200 while the tree is ready, as [sup.Status.Ready] defines that.
// Otherwise it answers 503, with a line for each child that is the reason.
func Ready(source interface{ Snapshot() sup.Snapshot }) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		root := source.Snapshot().Root
		setHeaders(w, "text/plain; charset=utf-8")
		if root.Ready() {
			fmt.Fprintln(w, "ready")
			return
		}
		w.WriteHeader(http.StatusServiceUnavailable)
		fmt.Fprintln(w, "not ready")
		writeReasons(w, root, name(root))
	})
}

func writeReasons(w http.ResponseWriter, s sup.Status, path string) {
	if s.GaveUp {
		fmt.Fprintf(w, "%s: gave up\n", path)
	} else if s.State != sup.Running && path != "" {
		fmt.Fprintf(w, "%s: %v\n", path, s.State)
	}
	for _, c := range s.Children {
		if alone := (sup.Status{State: sup.Running, Children: []sup.Status{c}}); !alone.Ready() {
			writeReasons(w, c, path+"/"+name(c))
		}
	}
}

// name returns what stands for s in a path.
func name(s sup.Status) string {
	if s.Instance == 0 {
		return s.ID
	}
	return fmt.Sprintf("%s#%d", s.ID, s.Instance)
}

func setHeaders(w http.ResponseWriter, contentType string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
}
