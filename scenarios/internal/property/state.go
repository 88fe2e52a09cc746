package property

import (
	"slices"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// State is a tree at one point of a trace. It is valid only during the call that is given it.
// To ask it of a path that can name no process breaks the property.
type State struct {
	tree      *faults.Node
	processes []*process // by model.Proc
	running   []*process
	err       error
}

type process struct {
	path      string
	parent    *process
	signal    model.Reason // with which it was told to stop
	signalled time.Duration

	worker                  bool
	started, faulted, ended bool
	leftBehind              bool // it was an orphan when the final stop came
}

func newState(tree *faults.Node) *State { return &State{tree: tree, processes: []*process{nil}} }

// Running reports whether a process runs at path. One whose supervisor was killed does not count.
func (s *State) Running(path string) bool {
	path = Instance(s.tree, path)
	return s.count(path, func(p *process) bool { return p.path == path }) > 0
}

// Active returns how many children of the supervisor at path are running.
func (s *State) Active(path string) int {
	path = Instance(s.tree, path)
	return s.count(path, func(p *process) bool { return p.parent != nil && p.parent.path == path })
}

// serving reports whether a process runs at path, and has not been told to stop.
func (s *State) serving(path string) bool {
	return s.count(path, func(p *process) bool { return p.path == path && p.signal == "" }) > 0
}

// alive reports whether a process at or below path has started and not ended, even if its supervisor has.
func (s *State) alive(path string) bool {
	return slices.ContainsFunc(s.processes[1:], func(p *process) bool { return p.started && !p.ended && !p.leftBehind && Below(p.path, path) })
}

func (s *State) apply(e *model.Event) {
	switch {
	case e.Kind == model.Starting:
		p := &process{path: e.ID, parent: s.processes[e.By], worker: e.Spec != nil && e.Spec.Type == model.Worker}
		if p.parent != nil {
			p.path = p.parent.path + "/" + e.ID
		}
		s.processes = append(s.processes, p)
	case e.Kind == model.Started && e.Result == model.StartOK:
		s.running, s.processes[e.Proc].started = append(s.running, s.processes[e.Proc]), true
	case stopsRoot(e, s.tree):
		for _, p := range s.processes[1:] {
			p.leftBehind = p.lost()
		}
	case e.Kind == model.Faulted:
		s.processes[e.Proc].faulted = true
	case e.Kind == model.Signalled:
		s.processes[e.Proc].signal, s.processes[e.Proc].signalled = e.Reason, e.At
	case e.Kind == model.Started || e.Kind == model.Exited:
		s.processes[e.Proc].ended = true
	}
}

func (p *process) lost() bool { return p != nil && (p.ended || p.parent.lost()) }

func (p *process) orphan() bool { return p.parent.lost() }

func (s *State) count(path string, match func(*process) bool) (n int) {
	if _, err := find(s.tree, path); err != nil {
		s.err = err
	}
	s.running = slices.DeleteFunc(s.running, (*process).lost)
	for _, p := range s.running {
		if match(p) {
			n++
		}
	}
	return n
}

func (s *State) describe() string {
	var paths []string
	for _, p := range s.running {
		if !p.lost() {
			paths = append(paths, p.path)
		}
	}
	if len(paths) == 0 {
		return "nothing runs"
	}
	slices.Sort(paths)
	return "these run: " + strings.Join(paths, ", ")
}
