package scenarios

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

var (
	kindWords   = model.Words[model.Kind]()
	resultWords = model.Words[model.Result]()
	endingWords = model.Words[model.Ending]()
	opWords     = model.Words[model.Op]()
	statusWords = model.Words[model.Status]()
	stateWords  = model.Words[model.State]()

	eventShapes = [...]*document.Shape{
		model.Starting:  eventShape(model.Starting, "path", "proc", "by", "spec"),
		model.Inited:    eventShape(model.Inited, append([]string{"path", "proc", "result"}, configKeys...)...),
		model.Started:   eventShape(model.Started, "path", "proc", "result", "reason"),
		model.Signalled: eventShape(model.Signalled, "path", "proc", "reason"),
		model.Faulted:   eventShape(model.Faulted, "path", "proc", "reason"),
		model.Exited:    eventShape(model.Exited, "path", "proc", "reason"),
		model.Called:    eventShape(model.Called, "call", "op", "path", "proc", "by", "id", "target", "spec", "reason"),
		model.Replied:   eventShape(model.Replied, "call", "status", "children", "counts", "spec", "reason"),
		model.Quiet:     eventShape(model.Quiet),
		model.Ended:     eventShape(model.Ended, "ending"),
	}
	specShape   = &document.Shape{Name: "a spec", Keys: slices.Concat(specKeys, []string{"backoff"})}
	childShape  = &document.Shape{Name: "an entry of which_children", Keys: []string{"id", "state"}}
	countsShape = &document.Shape{Name: "the reply to count_children", Keys: []string{"specs", "active", "supervisors", "workers"}}
)

func eventShape(kind model.Kind, keys ...string) *document.Shape {
	shape := &document.Shape{Name: "the event " + kind.String(), Keys: append([]string{"event", "ms"}, keys...)}
	if kind == model.Inited {
		shape.Synonyms = flagSynonyms
	}
	return shape
}

func (r *traceReader) event(v *document.Value) (e model.Event) {
	kind := lookUp(v, "event")
	if kind == nil {
		r.Fail(v, `expected an event, such as {"event": "quiet"}, but found %s without the key "event"`, v.Describe())
		return e
	}
	e.Kind = model.Kind(r.Word(kind, "event", kindWords))
	f := r.Fields(v, eventShapes[e.Kind])
	e.At = r.time(f.Get("ms"))
	switch e.Kind {
	case model.Starting:
		r.starting(&e, f)
	case model.Inited:
		r.inited(&e, f)
	case model.Started:
		e.Proc, e.Result = r.subject(f), model.Result(r.Word(f.Get("result"), "result", resultWords))
		e.Reason = model.Reason(r.Text(f.Get("reason"), "reason"))
		if e.Result == model.StartOK {
			r.running[r.paths[e.Proc]] = max(r.running[r.paths[e.Proc]], e.Proc)
		}
	case model.Signalled, model.Faulted, model.Exited:
		e.Proc, e.Reason = r.subject(f), readReason(r.Reader, f.Need("reason"), "reason")
	case model.Called:
		r.called(&e, f)
	case model.Replied:
		r.replied(&e, f)
	case model.Ended:
		e.Ending = model.Ending(r.Word(f.Get("ending"), "ending", endingWords))
	default:
	}
	return e
}

// time returns an event's time since the run began.
func (r *traceReader) time(ms *document.Value) time.Duration {
	if ms != nil {
		at := r.Duration(ms, "ms", time.Millisecond)
		if len(r.trace.Events) == 0 && at > year { // Unix time, or the like
			r.origin = at
		}
		switch {
		case at < r.now:
			r.Fail(ms, "time goes back from %s ms to %s ms; record events in order, on a monotonic clock", milliseconds(r.now), milliseconds(at))
		case at-r.origin > maxRun:
			r.Fail(ms, "the run lasts longer than the limit of %d years; is ms in milliseconds?", maxRun/year)
		}
		r.now = at
	}
	return r.now - r.origin
}

func (r *traceReader) starting(e *model.Event, f document.Fields) {
	path := r.path(f.Need("path"))
	parent, id := splitPath(path)
	switch by := f.Get("by"); {
	case by != nil:
		if e.By = r.reference(by, "by"); r.paths[e.By] != parent {
			r.Fail(by, "by names the process at %s, which is not the parent of %s", spelling.Quote(r.paths[e.By]), spelling.Quote(path))
		}
	case parent != "":
		e.By = r.latestAt(f.Get("path"), parent)
	}
	e.ID, e.Proc = id, r.newProcess(path, f.Get("proc"))
	e.Spec = r.spec(r.Fields(f.Get("spec"), specShape), id, impliedType(e.By))
}

func (r *traceReader) spec(f document.Fields, id string, kind model.Type) *model.Spec {
	spec := readSpec(r.Reader, f, id, kind)
	spec.Backoff = readBackoff(r.Reader, f.Get("backoff"))
	if bad := checkBackoff(spec.Backoff); bad != nil {
		r.Fail(f.Place("backoff"), "%s", bad.Cause)
	}
	return &spec
}

func (r *traceReader) inited(e *model.Event, f document.Fields) {
	e.Proc, e.Result = r.subject(f), model.Result(r.Word(f.Get("result"), "result", resultWords[:model.StartError+1]))
	if e.Result != model.StartOK {
		r.refuse(f, "an init that returns "+e.Result.String(), configKeys...)
		return
	}
	e.Config = &model.Config{Flags: readFlags(r.Reader, f, defaultFlags)}
	for _, child := range r.children(f) {
		e.Config.Children = append(e.Config.Children, r.childSpec(child))
	}
}

func (r *traceReader) children(f document.Fields) []*document.Value {
	list := f.Get("children").List()
	if r.listed += len(list); r.listed > maxListed {
		r.Fail(f.At, "the trace's lists of children have more than the limit of %d entries in all", maxListed)
		return nil
	}
	return list
}

func (r *traceReader) childSpec(v *document.Value) *model.Spec {
	f := r.Fields(v, specShape)
	f.Need("id")
	return r.spec(f, "", model.Worker)
}

// refuse fails on any of the keys, which have no meaning for what is named.
func (r *traceReader) refuse(f document.Fields, what string, keys ...string) {
	for _, key := range keys {
		if f.Get(key) != nil {
			r.Fail(f.Place(key), "%s has no %s; remove the key", what, key)
		}
	}
}

func (r *traceReader) called(e *model.Event, f document.Fields) {
	op := model.Op(r.Word(f.Need("op"), "op", opWords))
	e.Call = &model.Call{Op: op, Sup: r.path(f.Get("path")), ID: r.Text(f.Get("id"), "id")}
	e.Proc, e.By, e.Seq = r.callee(f), r.reference(f.Get("by"), "by"), r.open(op, f.Get("call"))
	e.Call.Sup = cmp.Or(e.Call.Sup, r.paths[e.Proc])
	switch {
	case op == model.Stop:
		r.refuse(f, "a call of stop", "id", "target", "spec")
		e.Call.Reason = cmp.Or(readReason(r.Reader, f.Get("reason"), "reason"), model.ReasonShutdown)
	case op == model.StartChild:
		r.refuse(f, "a call of start_child", "target", "reason")
		if spec := f.Get("spec"); spec != nil {
			e.Call.Spec = r.childSpec(spec)
		} else if e.Call.ID == "" {
			r.Fail(f.At, "start_child needs a spec or, in a pool, an id")
		}
	case namesChild(op):
		r.refuse(f, "a call of "+op.String(), "spec", "reason")
		if e.Call.Target = r.reference(f.Get("target"), "target"); e.Call.Target == 0 {
			f.Need("id")
		}
	default:
		r.refuse(f, "a call of "+op.String(), "id", "target", "spec", "reason")
	}
}

func (r *traceReader) replied(e *model.Event, f document.Fields) {
	e.Seq, e.Reason = r.answer(f), model.Reason(r.Text(f.Get("reason"), "reason"))
	e.Reply = &model.Reply{Status: model.Status(r.Word(f.Get("status"), "status", statusWords))}
	if r.Err() != nil {
		return
	}
	op, payload := r.ops[e.Seq-1], ""
	switch {
	case e.Reply.Status != model.ReplyOK:
	case op == model.WhichChildren || op == model.WhichChild:
		payload = "children"
		for _, item := range r.children(f) {
			child := r.Fields(item, childShape)
			state := model.State(r.Word(child.Need("state"), "state", stateWords))
			e.Reply.Children = append(e.Reply.Children, model.Child{ID: r.Text(child.Get("id"), "id"), State: state})
		}
	case op == model.CountChildren:
		payload = "counts"
		e.Reply.Counts = r.counts(r.Fields(f.Need(payload), countsShape))
	case op == model.GetChildSpec:
		payload = "spec"
		e.Reply.Spec = *r.spec(r.Fields(f.Need(payload), specShape), "", model.Worker)
	}
	others := slices.DeleteFunc([]string{"children", "counts", "spec"}, func(key string) bool { return key == payload })
	r.refuse(f, "the reply "+e.Reply.Status.String()+" to "+op.String(), others...)
}

func (r *traceReader) counts(f document.Fields) model.Counts {
	count := func(key string) int {
		v := f.Need(key)
		// A negative count is the supervisor's fault, not the file's.
		if n, err := strconv.Atoi(strings.TrimSpace(r.Text(v, key))); err == nil {
			return n
		}
		return r.Count(v, key)
	}
	return model.Counts{Specs: count("specs"), Active: count("active"), Supervisors: count("supervisors"), Workers: count("workers")}
}
