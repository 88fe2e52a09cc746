package report

import (
	"path"
	"slices"
	"sort"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/property"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// span is a range of events, without its end.
type span struct{ from, to int }

// index counts an event from the start of the span. All those before it are -1.
func (s span) index(event int) int { return max(event-s.from, -1) }

// spanAround picks at most limit events: the first ones, unless the focus would be left out.
func spanAround(focus, total, limit int) span {
	to := min(total, max(limit, focus+1+limit/10))
	return span{max(0, to-limit), to}
}

type timelineView struct {
	Skipped int          `json:"skipped"` // events before the first that is shown
	Total   int          `json:"total"`
	Marked  int          `json:"marked"` // the event that the verdict points to, or none
	Missing *missingView `json:"missing,omitempty"`
	Events  []eventView  `json:"events"`
	Lanes   []laneView   `json:"lanes"`
	Calls   []callView   `json:"calls"`
	Outages []outageView `json:"outages"`
}

// outageView is an outage, from the first event within it up to the first after it.
type outageView struct {
	From int    `json:"from"`
	To   int    `json:"to"`
	Lane int    `json:"lane"`
	Time string `json:"time"`
	Text string `json:"text"`
}

func (v *timelineView) addOutages(outages []property.Outage, events []model.Event) {
	shown := span{v.Skipped, v.Skipped + len(v.Events)}
	for _, o := range outages {
		end := o.Event + sort.Search(len(events)-o.Event, func(i int) bool { return events[o.Event+i].At-o.At >= o.For })
		if o.Event < shown.to && end >= shown.from {
			lane := slices.IndexFunc(v.Lanes, func(l laneView) bool { return l.Path == line(o.Path) })
			v.Outages = append(v.Outages, outageView{shown.index(o.Event), shown.index(end), lane, spelling.Duration(o.At), line(o.String())})
		}
	}
}

// missingView is an action that had not come by the marked event.
type missingView struct {
	Lane int    `json:"lane"`
	Text string `json:"text"`
}

// markMissing puts a missing action on the lane of its path, or else on that of its supervisor.
func (v *timelineView) markMissing(missing, text string) {
	v.Missing = &missingView{Lane: none, Text: line(text)}
	for _, at := range []string{path.Dir(missing), missing} {
		for i := range v.Lanes {
			if v.Lanes[i].Path == line(at) {
				v.Missing.Lane = i
			}
		}
	}
}

type eventView struct {
	Kind   string  `json:"kind"`
	Lane   int     `json:"lane"`
	Time   string  `json:"time"`
	Text   string  `json:"text"`
	Reason string  `json:"reason,omitempty"`
	GapMS  float64 `json:"gapMs,omitempty"` // since the event before, if that is a millisecond or more
	Gap    string  `json:"gap,omitempty"`
}

type callView struct {
	Made     int    `json:"made"`
	Answered int    `json:"answered"` // the number of events shown, if the reply is not among them
	From     int    `json:"from"`     // lanes
	To       int    `json:"to"`
	Text     string `json:"text"`
}

func newTimelineView(trace *model.Trace, marked, limit int) *timelineView {
	if marked < 0 || marked >= len(trace.Events) {
		marked = none
	}
	shown := spanAround(marked, len(trace.Events), limit)
	l := newLayout(newHistory(trace), shown)
	view := &timelineView{
		Skipped: shown.from, Total: len(trace.Events), Marked: shown.index(marked), Lanes: l.lanes, Calls: []callView{}, Outages: []outageView{},
	}
	// A real clock's nanoseconds are noise.
	unit := time.Nanosecond
	if trace.Dialect.Slack > 0 {
		unit = 100 * time.Microsecond
	}
	texts := trace.Describe()
	for i := shown.from; i < shown.to; i++ {
		e := &trace.Events[i]
		event := eventView{
			Kind: e.Kind.String(), Lane: l.lane(l.subject(e)), Time: spelling.Duration(e.At.Round(unit)),
			Text: line(texts[i]), Reason: line(string(e.Reason)),
		}
		if gap := e.At - trace.Events[max(i-1, shown.from)].At; gap >= time.Millisecond {
			event.GapMS, event.Gap = float64(gap)/float64(time.Millisecond), spelling.Duration(gap.Round(unit))
		}
		view.Events = append(view.Events, event)
	}
	for _, c := range l.calls {
		if c != nil && c.made < shown.to && (c.answered == none || c.answered >= shown.from) {
			view.Calls = append(view.Calls, l.callView(c))
		}
	}
	return view
}

func (h *history) subject(e *model.Event) *process {
	if c := h.call(e.Seq); e.Kind == model.Replied && c != nil {
		return c.to
	}
	return h.process(e.Proc)
}

func (l *layout) callView(c *call) callView {
	view := callView{Made: l.shown.index(c.made), Answered: l.shown.index(l.shown.to), From: l.lane(c.from), To: l.lane(c.to)}
	text := c.Op.String()
	if c.Spec != nil {
		text += " " + c.Spec.ID
	} else if c.ID != "" {
		text += " " + c.ID
	}
	if c.answered != none && c.answered < l.shown.to {
		view.Answered = l.shown.index(c.answered)
		if c.reply != nil && c.reply.Status != model.ReplyOK {
			text += ": " + c.reply.Status.String()
		}
	}
	view.Text = line(text)
	return view
}
