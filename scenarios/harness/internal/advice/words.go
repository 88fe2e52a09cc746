package advice

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Language is the one in which a tree is written. The first three are the values of a scenario's defaults.
type Language string

// The languages.
const (
	File   Language = ""
	Erlang Language = "otp"
	Elixir Language = "elixir"
	Go     Language = "go"
)

func (l Language) hasBackoff() bool { return l == File || l == Go }

// setting spells a key of a scenario file, with a value that is a word of one or is spelled already.
func (l Language) setting(key, value string) string {
	word := key == "restart" || key == "strategy"
	switch {
	case l == Erlang:
		return key + " => " + value
	case l == Elixir && key == "intensity":
		key = "max_restarts"
	case l == Elixir && word:
		value = ":" + value
	case l == Go && key == "backoff":
		key = "Start"
	case l == Go && key == "intensity":
		key, value = "Intensity", "sup.Restarts("+value+")"
	case l == Go && word:
		key, value = goName(key), "sup."+goName(value)
	case l == Go:
		key = goName(key)
	}
	return key + ": " + value
}

func goName(word string) (name string) {
	for part := range strings.SplitSeq(word, "_") {
		name += strings.ToUpper(part[:1]) + part[1:]
	}
	return name
}

func (l Language) shutdown(s model.Shutdown) string {
	switch d := time.Duration(s); {
	case s == model.Infinity:
		return map[Language]string{File: "infinity", Erlang: "infinity", Elixir: ":infinity", Go: "sup.Infinity"}[l]
	case l == Go:
		return "sup.Within(" + goDuration(d) + ")"
	case l == File:
		return spelling.Duration(d)
	default:
		return strconv.FormatInt(d.Milliseconds(), 10)
	}
}

func goDuration(d time.Duration) string {
	if d%time.Second == 0 {
		return fmt.Sprintf("%d * time.Second", d/time.Second)
	}
	return fmt.Sprintf("%d * time.Millisecond", d.Milliseconds())
}

func (l Language) backoff(b model.Backoff) string {
	text, retry := fmt.Sprintf("{min: %s, max: %s, forever: true", spelling.Duration(b.Min), spelling.Duration(b.Max)), ", retry_first_start: true"
	if l == Go {
		text, retry = "sup.Backoff{Start: ..., Max: "+goDuration(b.Max)+", Forever: true", ", RetryFirstStart: true"
	}
	if b.RetryFirstStart {
		text += retry
	}
	return text + "}"
}

func list(paths []string) string {
	const shown = 4
	if len(paths) > shown {
		paths = append(slices.Clone(paths[:shown-1]), fmt.Sprintf("%d more like them", len(paths)-shown+1))
	}
	if last := len(paths) - 1; last > 0 {
		return strings.Join(paths[:last], ", ") + " and " + paths[last]
	}
	return strings.Join(paths, "")
}

// Hopeless says that no setting helps, and what would where the run shows that.
func (f Failure) Hopeless() []string {
	lines := []string{"No setting can help: the search failed with every order, strategy, restart type, shutdown time and intensity (up to " +
		spelling.Number(f.mostIntensity()) + ") that was worth trying."}
	subjects := f.nodePaths(f.Property.Paths())
	for _, fault := range f.Property.Faults {
		if f.Property.Survives != "" && !fault.Boot && property.Below(property.Instance(f.Tree, f.Property.Survives), property.Instance(f.Tree, fault.Path)) {
			return append(lines, "The fault at "+fault.Path+" itself ends "+f.Property.Survives+". To claim that it comes back, use recovers.")
		}
	}
	if i := slices.IndexFunc(f.Trace.Events, func(e model.Event) bool { return e.Kind == model.Started && e.Result == model.StartNameTaken }); i >= 0 {
		return append(lines, "Each restart of "+f.Trace.Paths()[f.Trace.Events[i].Proc]+" fails while the old process holds its name. Have its start wait for that one to end.")
	}
	for _, fault := range f.Property.Faults {
		switch mend := "Have " + fault.Path + " start without what it lacks, and keep trying by itself"; {
		case fault.Boot && !f.Language.hasBackoff():
			return append(lines, "OTP never retries a first start that fails. "+mend+".")
		case fault.Outage > 0 && len(f.GaveUp) > 0 && max(fault.StartTime, f.node(fault.Path).StartAt(1).After) < 10*time.Millisecond:
			return append(lines, "Starts that fail at once use up any intensity. "+mend+"; or have it wait before it fails.")
		}
	}
	if f.Property.Recovers != "" && f.addedAtBoot(subjects[0]) {
		lines = append(lines, "A child that is added once is gone when its supervisor restarts. Have a process that restarts with that supervisor add it.")
	}
	return lines
}

func (f Failure) addedAtBoot(path string) bool {
	return slices.ContainsFunc(property.Line(f.Tree, path), func(n *faults.Node) bool { return n.Added() && (n.StartedBy == "" || n.StartedBy == "boot") })
}
