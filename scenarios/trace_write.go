package scenarios

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/document"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// SaveTrace writes a trace file atomically, and makes the folder if need be.
func SaveTrace(path string, t *model.Trace) error { return document.WriteFile(path, marshalTrace(t)) }

// marshalTrace returns a trace as JSON lines: a header with the dialect, then a line for each event.
func marshalTrace(t *model.Trace) []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	// Encode cannot fail: the types are plain, and the output is a buffer.
	_ = encoder.Encode(headerLine{
		Version:      fileVersion,
		Features:     append([]string{}, t.Dialect.Features.Words()...),
		Slack:        durationUnless(t.Dialect.Slack, 0),
		Grain:        durationUnless(t.Dialect.Grain, 0),
		DynamicPools: t.Dialect.Required&dynamicPools != 0,
		Profile:      t.Dialect.Profile.Names(),
	})
	w := traceWriter{paths: t.Paths()}
	for i := range t.Events {
		_ = encoder.Encode(w.line(&t.Events[i]))
	}
	return out.Bytes()
}

type headerLine struct {
	Version      int      `json:"version"`
	Slack        string   `json:"slack,omitempty"`
	Grain        string   `json:"grain,omitempty"`
	DynamicPools bool     `json:"dynamic_pools,omitempty"`
	Profile      []string `json:"profile,omitempty"`
	Features     []string `json:"features"`
}

type eventLine struct {
	MS     json.Number  `json:"ms"`
	Event  string       `json:"event"`
	Call   int32        `json:"call,omitempty"`
	Op     string       `json:"op,omitempty"`
	Path   string       `json:"path,omitempty"`
	Proc   *model.Proc  `json:"proc,omitempty"`
	By     model.Proc   `json:"by,omitempty"`
	ID     string       `json:"id,omitempty"`
	Target model.Proc   `json:"target,omitempty"`
	Result string       `json:"result,omitempty"`
	Status string       `json:"status,omitempty"`
	Reason model.Reason `json:"reason,omitempty"`
	Ending string       `json:"ending,omitempty"`

	Strategy     string `json:"strategy,omitempty"`
	Intensity    *int   `json:"intensity,omitempty"`
	Period       string `json:"period,omitempty"`
	AutoShutdown string `json:"auto_shutdown,omitempty"`
	MaxChildren  int    `json:"max_children,omitempty"`

	Spec     childObject   `json:"spec,omitzero"`
	Children []childObject `json:"children,omitempty"`
	Counts   *countsObject `json:"counts,omitempty"`
}

// childObject is a spec, or an entry of the reply to which_children.
type childObject struct {
	ID          string         `json:"id,omitempty"`
	Type        string         `json:"type,omitempty"`
	Name        string         `json:"name,omitempty"`
	Restart     string         `json:"restart,omitempty"`
	Shutdown    string         `json:"shutdown,omitempty"`
	Significant bool           `json:"significant,omitempty"`
	State       string         `json:"state,omitempty"`
	Backoff     *backoffObject `json:"backoff,omitempty"`
}

type backoffObject struct {
	Min             string  `json:"min"`
	Max             string  `json:"max"`
	Factor          float64 `json:"factor"`
	Jitter          float64 `json:"jitter,omitempty"`
	RetryFirstStart bool    `json:"retry_first_start,omitempty"`
	Forever         bool    `json:"forever,omitempty"`
}

type countsObject struct {
	Specs       int `json:"specs"`
	Active      int `json:"active"`
	Supervisors int `json:"supervisors"`
	Workers     int `json:"workers"`
}

type traceWriter struct {
	paths []string
	ops   []model.Op
}

func (w *traceWriter) line(e *model.Event) *eventLine {
	line := &eventLine{MS: milliseconds(e.At), Event: e.Kind.String()}
	if e.Kind != model.Replied && e.Kind != model.Quiet && e.Kind != model.Ended {
		if line.Proc = &e.Proc; e.Proc > 0 && int(e.Proc) < len(w.paths) {
			line.Path = w.paths[e.Proc]
		}
	}
	switch e.Kind {
	case model.Starting:
		line.By, line.Spec = e.By, specObject(e.Spec, e.ID, impliedType(e.By))
	case model.Inited:
		if line.Result = e.Result.String(); e.Result == model.StartOK && e.Config != nil {
			line.config(e.Config)
		}
	case model.Started:
		line.Result, line.Reason = e.Result.String(), e.Reason
	case model.Signalled, model.Faulted, model.Exited:
		line.Reason = e.Reason
	case model.Called:
		if line.Call, line.By = e.Seq, e.By; e.Call != nil {
			w.ops = append(w.ops, e.Call.Op)
			line.call(e.Call)
		}
	case model.Replied:
		if line.Call, line.Reason = e.Seq, e.Reason; e.Reply != nil && e.Seq > 0 && int(e.Seq) <= len(w.ops) {
			line.reply(e.Reply, w.ops[e.Seq-1])
		}
	case model.Ended:
		line.Ending = e.Ending.String()
	default:
	}
	return line
}

// impliedType is the type of a process whose spec gives none: only the root has no parent.
func impliedType(parent model.Proc) model.Type {
	if parent == 0 {
		return model.Supervisor
	}
	return model.Worker
}

func (line *eventLine) config(c *model.Config) {
	line.Strategy = wordUnless(c.Strategy, model.OneForOne)
	line.AutoShutdown = wordUnless(c.AutoShutdown, model.Never)
	line.Period = durationUnless(c.Period, model.DefaultPeriod)
	line.MaxChildren = c.MaxChildren
	if c.Intensity != model.DefaultIntensity {
		line.Intensity = &c.Intensity
	}
	for _, spec := range c.Children {
		line.Children = append(line.Children, specObject(spec, "", model.Worker))
	}
}

func (line *eventLine) call(c *model.Call) {
	if line.Op = c.Op.String(); line.Path == "" {
		line.Path = c.Sup
	}
	switch {
	case c.Op == model.Stop:
		line.Reason = c.Reason
	case c.Op == model.StartChild:
		line.ID, line.Spec = c.ID, specObject(c.Spec, "", model.Worker)
	case namesChild(c.Op):
		line.ID, line.Target = c.ID, c.Target
	}
}

func namesChild(op model.Op) bool {
	child, _ := op.Names()
	return child
}

func (line *eventLine) reply(r *model.Reply, op model.Op) {
	switch line.Status = r.Status.String(); {
	case r.Status != model.ReplyOK:
	case op == model.WhichChildren || op == model.WhichChild:
		for _, child := range r.Children {
			line.Children = append(line.Children, childObject{ID: child.ID, State: child.State.String()})
		}
	case op == model.CountChildren:
		line.Counts = (*countsObject)(&r.Counts)
	case op == model.GetChildSpec:
		line.Spec = specObject(&r.Spec, "", model.Worker)
		line.Spec.Restart = r.Spec.Restart.String() // so that a spec of defaults is still written
	}
}

// specObject leaves out OTP's defaults, and the id and type that are implied.
func specObject(s *model.Spec, id string, kind model.Type) (object childObject) {
	if s == nil {
		return object
	}
	object = childObject{
		Type:        wordUnless(s.Type, kind),
		Name:        s.Name,
		Restart:     wordUnless(s.Restart, model.Permanent),
		Significant: s.Significant,
	}
	if b := s.Backoff; b.Min > 0 {
		object.Backoff = &backoffObject{spelling.Duration(b.Min), spelling.Duration(b.Max), b.Factor, b.Jitter, b.RetryFirstStart, b.Forever}
	}
	if s.ID != id {
		object.ID = s.ID
	}
	if s.Shutdown != s.Type.DefaultShutdown() {
		object.Shutdown = shutdownText(s.Shutdown)
	}
	return object
}

func wordUnless[T interface {
	comparable
	fmt.Stringer
}](value, implied T) string {
	if value == implied {
		return ""
	}
	return value.String()
}

func durationUnless(d, implied time.Duration) string {
	if d == implied {
		return ""
	}
	return spelling.Duration(d)
}

// milliseconds spells a time exactly, which a float64 could not.
func milliseconds(d time.Duration) json.Number {
	text := fmt.Sprintf("%d.%06d", d/time.Millisecond, (d % time.Millisecond).Abs())
	return json.Number(strings.TrimSuffix(strings.TrimRight(text, "0"), "."))
}
