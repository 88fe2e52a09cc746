package report

import (
	"slices"

	"github.com/supsim/supsim/model"
)

// laneView is one row of a timeline. The processes at a path follow each other in one lane,
// and the path gets another only while an orphan outlives the start of its successor.
type laneView struct {
	ID         string        `json:"id"`
	Label      string        `json:"label"` // the id, without what it shares with its siblings if it is long
	Path       string        `json:"path"`
	Depth      int           `json:"depth"`
	Supervisor bool          `json:"supervisor"`
	Processes  []processView `json:"processes"`
}

type processView struct {
	Number  int      `json:"number"` // counts the processes at its path, from 1
	About   string   `json:"about"`
	Changes []change `json:"changes"`
	Budgets []budget `json:"budgets,omitempty"`
	// Orphaned is the event from which it lives on with a dead ancestor.
	Orphaned *int `json:"orphaned,omitempty"`
}

// place is a path in the tree.
type place struct {
	id         string
	children   []*place
	byID       map[string]*place
	declared   bool // a supervisor's init names it, so it has a lane even if it never starts
	supervisor bool
	starts     int
	lanes      [][]*process
}

func (p *place) child(id string) *place {
	if p.byID[id] == nil {
		if p.byID == nil {
			p.byID = map[string]*place{}
		}
		p.byID[id] = &place{id: id}
		p.children = append(p.children, p.byID[id])
	}
	return p.byID[id]
}

func (p *place) admit(newcomer *process) {
	free := slices.IndexFunc(p.lanes, func(lane []*process) bool {
		end := lane[len(lane)-1].end
		return end != none && end < newcomer.changes[0].Event
	})
	if free < 0 {
		free, p.lanes = len(p.lanes), append(p.lanes, nil)
	}
	p.lanes[free] = append(p.lanes[free], newcomer)
}

// layout gives a lane to every process that lives within the events shown.
type layout struct {
	*history
	shown    span
	lanes    []laneView
	laneOf   map[*process]int
	number   map[*process]int
	orphaned map[*process]int
}

func newLayout(h *history, shown span) *layout {
	l := &layout{
		history: h, shown: shown, lanes: []laneView{},
		laneOf: map[*process]int{}, number: map[*process]int{}, orphaned: map[*process]int{},
	}
	top := &place{}
	places := map[*process]*place{nil: top}
	for _, p := range h.processes[1:] {
		if p.changes[0].Event >= shown.to {
			break
		}
		at := places[p.parent].child(p.id)
		at.starts++
		at.supervisor = p.config != nil || p.spec != nil && p.spec.Type == model.Supervisor
		places[p], l.number[p] = at, at.starts
		l.noteOrphan(p)
		l.declareChildren(p, at)
		if p.end == none || p.end >= shown.from {
			at.admit(p)
		}
	}
	for _, root := range top.children {
		l.addLanes(root, line(root.id), "", 0)
	}
	return l
}

func (l *layout) noteOrphan(p *process) {
	if since, ok := l.orphaned[p.parent]; ok && (p.parent.end == none || since < p.parent.end) {
		l.orphaned[p] = since
	} else if p.parent != nil && p.parent.end != none {
		l.orphaned[p] = p.parent.end
	}
}

func (l *layout) declareChildren(p *process, at *place) {
	if p.config == nil || p.config.Strategy == model.Pool {
		return
	}
	for _, spec := range p.config.Children {
		if spec != nil {
			child := at.child(spec.ID)
			child.declared, child.supervisor = true, spec.Type == model.Supervisor
		}
	}
}

func (l *layout) addLanes(at *place, label, prefix string, depth int) {
	before := len(l.lanes)
	id := line(at.id)
	lanes := at.lanes
	if len(lanes) == 0 {
		lanes = [][]*process{nil}
	}
	for _, processes := range lanes {
		lane := laneView{ID: id, Label: label, Path: prefix + id, Depth: depth, Supervisor: at.supervisor, Processes: []processView{}}
		for _, p := range processes {
			l.laneOf[p] = len(l.lanes)
			lane.Processes = append(lane.Processes, l.view(p))
		}
		l.lanes = append(l.lanes, lane)
	}
	ids := make([]string, len(at.children))
	for i, child := range at.children {
		ids[i] = line(child.id)
	}
	for i, label := range labels(ids) {
		l.addLanes(at.children[i], label, prefix+id+"/", depth+1)
	}
	if len(at.lanes) == 0 && !at.declared && len(l.lanes) == before+1 {
		l.lanes = l.lanes[:before]
	}
}

func (l *layout) view(p *process) processView {
	view := processView{Number: l.number[p], About: aboutSpec(p.spec)}
	for _, c := range p.changes {
		if c.Event < l.shown.to {
			c.Event = l.shown.index(c.Event)
			view.Changes = append(view.Changes, c)
		}
	}
	life := l.shown
	if p.end != none {
		life.to = min(life.to, p.end+1)
	}
	view.Budgets = budgets(p.decisions, l.events, life)
	if since, ok := l.orphaned[p]; ok && since < life.to {
		since = l.shown.index(since)
		view.Orphaned = &since
	}
	return view
}

// lane returns none for a process that has no lane.
func (l *layout) lane(p *process) int {
	if lane, ok := l.laneOf[p]; ok {
		return lane
	}
	return none
}
