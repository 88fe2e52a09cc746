package beam

import (
	"net/url"
	"strconv"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// longest is the longest duration that a scenario file can hold.
const longest = 10 * 365 * 24 * time.Hour

// Node returns a node with the spec and the flags that a line of an answer has. The VM has checked their values.
func Node(line url.Values) *faults.Node {
	n := faults.Worker(line.Get("id"))
	if line.Get("type") == model.Supervisor.String() {
		n = faults.Supervisor(n.ID)
	}
	n.Restart, _ = model.Parse[model.Restart](line.Get("restart"))
	n.Significant = line.Get("significant") == "true"
	switch line.Get("shutdown") {
	case "":
	case "brutal_kill":
		n.Shutdown = model.BrutalKill
	case "infinity":
		n.Shutdown = model.Infinity
	default:
		n.Shutdown = model.Shutdown(Duration(line, "shutdown", time.Millisecond))
	}
	if line.Has("strategy") {
		n.Strategy, _ = model.Parse[model.Strategy](line.Get("strategy"))
		n.AutoShutdown, _ = model.Parse[model.AutoShutdown](line.Get("auto_shutdown"))
		n.Intensity, n.Period, n.MaxChildren = Number(line, "intensity"), Duration(line, "period", time.Second), Number(line, "max_children")
	}
	return n
}

// Number is 0 for a word such as infinity, and at most what a file can hold.
func Number(line url.Values, key string) int {
	n, _ := strconv.ParseInt(line.Get(key), 10, 32) // out of range, it is the nearest
	return int(n)
}

// Duration reads a number of units.
func Duration(line url.Values, key string, unit time.Duration) time.Duration {
	n, _ := strconv.ParseInt(line.Get(key), 10, 64)
	return min(time.Duration(n), longest/unit) * unit
}
