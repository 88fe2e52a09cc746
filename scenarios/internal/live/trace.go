package live

import (
	"cmp"
	"net/url"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/beam"
)

var results = map[string]model.Result{"ok": model.StartOK, "ignore": model.StartIgnore, "error": model.StartError, "name_taken": model.StartNameTaken}

// traceOf turns the lines of supsim_events into a trace. Its specs and flags are the application's, whatever a file says.
func traceOf(lines []url.Values, root string) *model.Trace {
	root = cmp.Or(root, "root")
	trace, configs := &model.Trace{Dialect: dialect}, map[model.Proc]*model.Config{}
	for _, line := range lines {
		e := model.Event{
			At:   beam.Duration(line, "ns", time.Nanosecond).Truncate(time.Microsecond),
			Proc: model.Proc(beam.Number(line, "proc")), Reason: model.Reason(line.Get("reason")),
		}
		switch line.Get("event") {
		case "starting":
			e.Kind, e.By, e.Spec = model.Starting, model.Proc(beam.Number(line, "by")), &beam.Node(line).Spec
			if e.By == 0 {
				e.Spec.ID = root
			}
			e.ID = e.Spec.ID
			declare(configs[e.By], e.Spec, line.Has("added"))
		case "inited":
			configs[e.Proc] = &model.Config{Flags: beam.Node(line).Flags}
			e.Kind, e.Config = model.Inited, configs[e.Proc]
		case "started":
			e.Kind, e.Result = model.Started, results[line.Get("result")]
		case "signalled":
			e.Kind = model.Signalled
		case "faulted":
			e.Kind = model.Faulted
		case "exited":
			e.Kind = model.Exited
		case "quiet":
			e.Kind = model.Quiet
		case "called":
			e.Kind, e.Proc, e.Seq, e.Call = model.Called, 1, 1, &model.Call{Op: model.Stop, Sup: root, Reason: model.ReasonShutdown}
		case "replied":
			e.Kind, e.Seq, e.Reply = model.Replied, 1, &model.Reply{Status: model.ReplyOK}
		case "noproc":
			e.Kind, e.Seq, e.Reply = model.Replied, 1, &model.Reply{Status: model.ReplyNoProc}
		case "finished":
			e.Kind, e.Ending = model.Ended, model.Finished
		case "cut_off":
			e.Kind, e.Ending = model.Ended, model.CutOff
		}
		trace.Events = append(trace.Events, e)
	}
	return trace
}

// declare adds a child from init to its supervisor's config, at its first start. A pool's first instance is its template.
func declare(config *model.Config, child *model.Spec, added bool) {
	if config == nil || added && config.Strategy != model.Pool {
		return
	}
	for _, known := range config.Children {
		if known.ID == child.ID || config.Strategy == model.Pool {
			return
		}
	}
	config.Children = append(config.Children, child)
}
