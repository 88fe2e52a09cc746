package scenarios

import (
	"net/url"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/beam"
)

// treeBuilder turns the lines of an answer into nodes.
type treeBuilder struct {
	lines    []url.Values // those not yet read, parents first
	warning  string       // what the comment on an unseen part begins with
	comments map[*faults.Node]string
	unseen   []string
}

func (b *treeBuilder) node(parent string) *faults.Node {
	line := b.lines[0]
	b.lines = b.lines[1:]
	n, notes := beam.Node(line), line["notes"]
	path := strings.TrimPrefix(parent+"/"+n.ID, "/")
	if parent != "" && n.ID != line.Get("plain_id") {
		notes = append(notes, "renamed from "+line.Get("plain_id")+", which has a slash or reads like a sibling's id")
	}
	for _, why := range line["unseen"] {
		notes = append(notes, b.warning+why)
		b.unseen = append(b.unseen, path+": "+why)
	}
	if line.Get("max_children") == "0" {
		notes = append(notes, "its max_children is 0, which a scenario cannot say")
	}
	n.Name, n.MaybeNamed = line.Get("name"), line.Has("maybe_named")
	n.StartedBy, n.Instances = line.Get("started_by"), beam.Number(line, "instances")
	n.Links, n.Replaced = line.Has("links"), line.Has("replaced")
	for key, paths := range n.Dependencies() {
		*paths = line[key]
	}
	setScripts(n, line)
	b.comments[n] = strings.Join(notes, "\n")
	for len(b.lines) > 0 && beam.Number(b.lines[0], "depth") > beam.Number(line, "depth") {
		n.Children = append(n.Children, b.node(path))
	}
	return n
}

func setScripts(n *faults.Node, line url.Values) {
	switch {
	case line.Get("on_start") == "ignore":
		n.OnStart = []faults.Start{{Result: faults.StartIgnore}}
	case line.Get("on_start") == "exit":
		n.OnStart = []faults.Start{{Exit: model.ReasonNormal}}
	case line.Has("start_after"):
		n.OnStart = []faults.Start{{After: beam.Duration(line, "start_after", time.Millisecond)}}
	}
	switch {
	case line.Has("on_shutdown"):
		n.OnShutdown = []faults.Stop{{Hang: line.Get("on_shutdown") == "hang"}}
	case line.Has("stop_after"):
		n.OnShutdown = []faults.Stop{{After: beam.Duration(line, "stop_after", time.Millisecond), Reason: model.ReasonShutdown}}
	}
}
