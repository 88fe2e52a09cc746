package scenarios

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// traceReader reads one trace. A file names processes by path or by any label, and calls by any label or not at all;
// it turns those into the model's numbers.
type traceReader struct {
	*document.Reader
	trace    *model.Trace // nil until the header is read
	events   int          // an estimate, made before the text is parsed
	listed   int
	lastLine int

	now, origin time.Duration // on the file's clock

	paths   []string              // by process; 0 has the empty path
	labels  map[string]model.Proc // a label that is used again names the newer process
	latest  map[string]model.Proc // by path
	running map[string]model.Proc // by path: the latest that has started ok, alive or not

	ops        []model.Op // by call, less 1
	callLabels map[string]int32
	unanswered map[int32]bool
}

const noProcess = "0"

func newTraceReader(file string) *traceReader {
	return &traceReader{
		Reader:     &document.Reader{File: file},
		paths:      []string{""},
		labels:     map[string]model.Proc{noProcess: 0},
		latest:     map[string]model.Proc{},
		running:    map[string]model.Proc{},
		callLabels: map[string]int32{},
		unanswered: map[int32]bool{},
	}
}

func (r *traceReader) path(v *document.Value) string {
	path := r.Text(v, "path")
	switch {
	case v == nil:
	case strings.Count(path, "/") >= maxDepth:
		r.Fail(v, "%s", tooDeep)
	case strings.Contains("/"+path+"/", "//"):
		r.Fail(v, `the path %s has an empty id; a path is ids with slashes between them, as in "root/a"`, spelling.Quote(path))
	}
	return path
}

// newProcess numbers a new process.
func (r *traceReader) newProcess(path string, label *document.Value) model.Proc {
	proc := model.Proc(len(r.paths))
	r.paths, r.latest[path] = append(r.paths, path), proc
	switch text := r.Text(label, "proc"); {
	case text == noProcess:
		r.Fail(label, "proc 0 stands for no process; number them from 1")
	case label != nil:
		r.labels[text] = proc
	}
	return proc
}

// subject returns the process that an event is about.
func (r *traceReader) subject(f document.Fields) model.Proc {
	if f.Get("proc") == nil {
		path := f.Need("path")
		return r.latestAt(path, r.path(path))
	}
	proc := r.labelled(f)
	if proc == 0 {
		r.Fail(f.Place("proc"), "proc 0 stands for no process, and this event needs one")
	}
	return proc
}

// callee returns the supervisor that a call goes to, or 0 if none has started at its path.
func (r *traceReader) callee(f document.Fields) model.Proc {
	if f.Get("proc") == nil {
		return r.running[r.path(f.Need("path"))]
	}
	proc := r.labelled(f)
	if proc == 0 {
		f.Need("path")
	}
	return proc
}

func (r *traceReader) labelled(f document.Fields) model.Proc {
	proc := r.reference(f.Get("proc"), "proc")
	if path := f.Get("path"); path != nil && proc != 0 && r.path(path) != r.paths[proc] {
		r.Fail(path, "this proc started at %s, not at %s", spelling.Quote(r.paths[proc]), path.Describe())
	}
	return proc
}

// reference returns the process that has a label, or else the latest at a path.
func (r *traceReader) reference(v *document.Value, key string) model.Proc {
	if v == nil {
		return 0
	}
	text := r.Text(v, key)
	if proc, ok := r.labels[text]; ok {
		return proc
	}
	if r.latest[text] == 0 && !strings.Contains(text, "/") {
		r.Fail(v, `%s is %s, but no "starting" event so far has that proc or path`, key, v.Describe())
	}
	return r.latestAt(v, text)
}

func (r *traceReader) latestAt(at *document.Value, path string) model.Proc {
	proc := r.latest[path]
	if proc == 0 && r.Err() == nil {
		hint := `its "starting" event comes first`
		if nearest, ok := spelling.Nearest(slices.Sorted(maps.Keys(r.latest)), path); ok {
			hint += ", or did you mean " + spelling.Quote(nearest) + "?"
		}
		r.Fail(at, "no process has begun to start at %s; %s", spelling.Quote(path), hint)
	}
	return proc
}

// open numbers a new call.
func (r *traceReader) open(op model.Op, label *document.Value) int32 {
	r.ops = append(r.ops, op)
	seq := int32(len(r.ops))
	r.unanswered[seq] = true
	if label != nil {
		r.callLabels[r.Text(label, "call")] = seq
	}
	return seq
}

// answer returns the call that a reply is for. A second reply to one call is for the model to refuse.
func (r *traceReader) answer(f document.Fields) (seq int32) {
	switch label := f.Get("call"); {
	case label != nil:
		if seq = r.callLabels[r.Text(label, "call")]; seq == 0 {
			r.Fail(label, `call is %s, but no "called" event so far has that call`, label.Describe())
		}
	case len(r.unanswered) == 1:
		seq = slices.Collect(maps.Keys(r.unanswered))[0]
	default:
		r.Fail(f.At, `%d calls are open, so this reply is ambiguous; give the call and its reply the same "call"`, len(r.unanswered))
	}
	delete(r.unanswered, seq)
	return seq
}
