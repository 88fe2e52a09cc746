package suphttp

import (
	_ "embed" // for the template
	"html/template"
	"net/http"
	"time"

	"github.com/supsim/supsim/sup"
)

//go:embed page.html
var pageText string

var page = template.Must(template.New("page").Funcs(template.FuncMap{"time": formatTime}).Parse(pageText))

// Page serves the snapshot as an HTML page, which refreshes every two seconds, loads nothing else and runs no script.
func Page(source interface{ Snapshot() sup.Snapshot }) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		setHeaders(w, "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'")
		_ = page.Execute(w, newDocument(source.Snapshot())) // it fails only if the client has gone
	})
}

func formatTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format("2006-01-02 15:04:05 MST")
}
