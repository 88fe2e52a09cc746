package scenarios

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// treeBuilder turns the lines of an answer into nodes. The VM has checked their values.
type treeBuilder struct {
	lines    []url.Values // those not yet read, parents first
	names    distinct
	comments map[*faults.Node]string
	unseen   []string
}

func (b *treeBuilder) node(parent string, siblings distinct) *faults.Node {
	line := b.lines[0]
	b.lines = b.lines[1:]
	id := siblings.text(strings.ReplaceAll(cmp.Or(line.Get("id"), "''"), "/", "_"), line.Get("id_key"))
	n, path, notes := faults.Worker(id), strings.TrimPrefix(parent+"/"+id, "/"), line["note"]
	if line.Get("type") == model.Supervisor.String() {
		n = faults.Supervisor(id)
	}
	if id != line.Get("id") {
		notes = append(notes, "renamed from "+line.Get("id")+", which has a slash or reads like a sibling's id")
	}
	for _, why := range line["unseen"] {
		notes = append(notes, "cannot see into it: "+why)
		b.unseen = append(b.unseen, path+": "+why)
	}
	if line.Get("max_children") == "0" {
		notes = append(notes, "its max_children is 0, which a scenario cannot say")
	}
	if line.Has("name") {
		n.Name = b.names.text(line.Get("name"), line.Get("name_key"))
	}
	n.MaybeNamed = line.Has("maybe_named")
	if line.Has("on_start") {
		n.OnStart = []faults.Start{{Result: faults.StartIgnore}}
	}
	setSpec(n, line)
	setFlags(n, line)
	b.comments[n] = strings.Join(notes, "\n")
	for children := (distinct{}); len(b.lines) > 0 && number(b.lines[0], "depth") > number(line, "depth"); {
		n.Children = append(n.Children, b.node(path, children))
	}
	return n
}

func setSpec(n *faults.Node, line url.Values) {
	n.Restart, _ = model.Parse[model.Restart](line.Get("restart"))
	n.Significant = line.Get("significant") == "true"
	switch line.Get("shutdown") {
	case "":
	case "brutal_kill":
		n.Shutdown = model.BrutalKill
	case "infinity":
		n.Shutdown = model.Infinity
	default:
		n.Shutdown = model.Shutdown(duration(line, "shutdown", time.Millisecond))
	}
}

func setFlags(n *faults.Node, line url.Values) {
	if !line.Has("strategy") {
		return
	}
	n.Strategy, _ = model.Parse[model.Strategy](line.Get("strategy"))
	n.AutoShutdown, _ = model.Parse[model.AutoShutdown](line.Get("auto_shutdown"))
	n.Intensity, n.Period, n.MaxChildren = number(line, "intensity"), duration(line, "period", time.Second), number(line, "max_children")
}

// number is 0 for a word such as infinity, and at most what a file can hold.
func number(line url.Values, key string) int {
	n, _ := strconv.ParseInt(line.Get(key), 10, 32) // out of range, it is the nearest
	return int(n)
}

func duration(line url.Values, key string, unit time.Duration) time.Duration {
	n, _ := strconv.ParseInt(line.Get(key), 10, 64)
	return min(time.Duration(n), maxDuration/unit) * unit
}

// distinct gives different terms different texts, though they read alike, as the atom db and the string "db" do.
// It maps each text to the hash of the term that has it.
type distinct map[string]string

func (d distinct) text(plain, key string) string {
	const longest = maxTextBytes - 8
	plain = strings.ToValidUTF8(plain[:min(len(plain), longest)], "")
	text := plain
	for n := 2; cmp.Or(d[text], key) != key; n++ {
		text = plain + "-" + strconv.Itoa(n)
	}
	d[text] = key
	return text
}
