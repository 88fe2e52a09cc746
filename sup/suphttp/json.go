package suphttp

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/supsim/supsim/sup"
)

// JSON serves the snapshot as a JSON object, with the keys "at", "ready", "root" and "abandoned".
func JSON(source interface{ Snapshot() sup.Snapshot }) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		setHeaders(w, "application/json")
		_ = json.NewEncoder(w).Encode(newDocument(source.Snapshot())) // it fails only if the client has gone
	})
}

// document is a snapshot in words, for the JSON and the page.
type document struct {
	At        time.Time      `json:"at,omitzero"`
	Ready     bool           `json:"ready"`
	Root      node           `json:"root"`
	Abandoned []abandonedRun `json:"abandoned"`
}

type node struct {
	ID          string         `json:"id"`
	Instance    sup.InstanceID `json:"instance,omitzero"`
	Path        string         `json:"path"`
	Type        string         `json:"type"`
	State       string         `json:"state"`
	Since       time.Time      `json:"since,omitzero"`
	DownSince   time.Time      `json:"down_since,omitzero"`
	GaveUp      bool           `json:"gave_up,omitzero"`
	Restarts    int            `json:"restarts"`
	LastError   string         `json:"last_error,omitzero"`
	LastErrorAt time.Time      `json:"last_error_at,omitzero"`
	NextAttempt time.Time      `json:"next_attempt,omitzero"`
	Children    []node         `json:"children,omitempty"`
}

type abandonedRun struct {
	Path  string    `json:"path"`
	Since time.Time `json:"since"`
}

func newDocument(s sup.Snapshot) document {
	d := document{At: s.At, Ready: s.Root.Ready(), Root: newNode(s.Root, ""), Abandoned: []abandonedRun{}}
	for _, run := range s.Abandoned {
		d.Abandoned = append(d.Abandoned, abandonedRun{run.Path, run.Since})
	}
	return d
}

func newNode(s sup.Status, prefix string) node {
	n := node{
		ID: s.ID, Instance: s.Instance, Path: prefix + name(s), Type: s.Type.String(), State: s.State.String(),
		Since: s.Since, DownSince: s.DownSince, GaveUp: s.GaveUp, Restarts: s.Restarts, LastErrorAt: s.LastErrorAt, NextAttempt: s.NextAttempt,
	}
	if s.LastError != nil {
		n.LastError = fmt.Sprint(s.LastError) // which survives a panic in its Error method
	}
	for _, c := range s.Children {
		n.Children = append(n.Children, newNode(c, n.Path+"/"))
	}
	return n
}
