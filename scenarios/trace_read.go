package scenarios

import (
	"strings"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// LoadTrace reads a trace file. An error names the file, the line, the cause and, where it can, the fix.
// It checks that the trace is well formed; whether the supervisor behaved is for [model.Check] to say.
func LoadTrace(path string) (*model.Trace, error) {
	text, err := document.ReadFile(path, maxTraceBytes)
	if err != nil {
		return nil, err
	}
	return parseTrace(path, text)
}

func parseTrace(file, text string) (*model.Trace, error) {
	r := newTraceReader(file)
	r.screen(text)
	r.JSON(text, func(v *document.Value) {
		if v.Kind != document.List {
			r.line(v)
			return
		}
		for _, item := range v.Items {
			r.line(item)
		}
	})
	switch {
	case r.trace == nil:
		r.FailAt(1, `the file is empty: it holds no trace; one begins with the line {"version": %d}`, fileVersion)
	case !r.ended():
		r.FailAt(r.lastLine, `the trace has no "ended" event; if it is complete, end it with {"event": "ended"}`)
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	return r.trace, nil
}

// screen refuses too many events before they take memory, and gives a YAML scenario a better message than the parser would.
func (r *traceReader) screen(text string) {
	if r.events = strings.Count(text, `"event":`); r.events > maxEvents {
		r.failTooLong(0)
	}
	if strings.HasPrefix(text, "tree:") || strings.Contains(text, "\ntree:") {
		r.failScenario(0)
	}
}

func (r *traceReader) failScenario(line int) {
	r.FailAt(line, "this is a scenario, not a trace; run it with `simrun play`")
}

func (r *traceReader) failTooLong(line int) {
	r.FailAt(line, "the trace has more than the limit of %d events", maxEvents)
}

func (r *traceReader) ended() bool {
	events := r.trace.Events
	return len(events) > 0 && events[len(events)-1].Kind == model.Ended
}

func (r *traceReader) line(v *document.Value) {
	switch {
	case r.Err() != nil:
	case r.trace == nil:
		r.trace = &model.Trace{Dialect: r.header(withoutNulls(v)), Events: make([]model.Event, 0, r.events)}
	case r.ended():
		r.Fail(v, "the trace goes on after it has ended on line %d; a file holds one run", r.lastLine)
	case len(r.trace.Events) == maxEvents:
		r.failTooLong(int(v.Line))
	default:
		r.trace.Events = append(r.trace.Events, r.event(withoutNulls(v)))
	}
	r.lastLine = int(v.Line)
}

// withoutNulls drops the keys whose value is null, which is how many languages write a field that is not set.
func withoutNulls(v *document.Value) *document.Value {
	kept := v.Items[:0]
	for i := 0; i < len(v.Items); i++ {
		if v.Kind == document.Map && i%2 == 0 && v.Items[i+1].Kind == document.Null {
			i++
		} else {
			kept = append(kept, withoutNulls(v.Items[i]))
		}
	}
	v.Items = kept
	return v
}

var headerShape = &document.Shape{Name: "a trace's header", Keys: []string{"version", "features", "slack", "grain", "dynamic_pools", "profile"}}

func (r *traceReader) header(v *document.Value) model.Dialect {
	switch {
	case lookUp(v, "tree") != nil:
		r.failScenario(int(v.Line))
	case lookUp(v, "event") != nil:
		r.Fail(v, `the trace has no header; begin it with {"version": %d}, and add "slack": "50ms" or the like for a real clock`, fileVersion)
	}
	checkVersion(r.Reader, v)
	f := r.Fields(v, headerShape)
	dialect := model.Dialect{
		Features: r.features(f.Get("features")),
		Slack:    r.Duration(f.Get("slack"), "slack", 0),
		Grain:    r.Duration(f.Get("grain"), "grain", 0),
	}
	if r.Bool(f.Get("dynamic_pools"), "dynamic_pools") {
		dialect.Required = dynamicPools
	}
	for _, item := range f.Get("profile").List() {
		dialect.Profile = dialect.Profile.With(readEntry(r.Reader, item).Profile)
	}
	return dialect
}

var dynamicPools = model.ProfileOf("dynamic-pools").Deviations

func (r *traceReader) features(v *document.Value) (features model.Features) {
	if v == nil || spelling.Index([]string{"all"}, v.Text) == 0 {
		return model.AllFeatures
	}
	words := model.AllFeatures.Words()
	for _, item := range v.List() {
		feature, _ := model.AllFeatures.Find(words[r.Word(item, "a feature", words)])
		features |= feature
	}
	return features
}
