package suptest

import (
	"slices"
	"strings"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// State is a tree at a quiet point. It is valid only during the call that is given it.
// A path that can name no process of the tree fails the test.
type State struct{ state *state }

// Running reports whether a process runs at path, such as "root/db".
// One whose supervisor was killed does not count, as it has been told to stop.
func (s State) Running(path string) bool {
	return s.state.count(path, func(p *life) bool { return p.path == path }) > 0
}

// Active returns how many children of the supervisor at path are running.
func (s State) Active(path string) int {
	return s.state.count(path, func(p *life) bool { return p.parent != nil && p.parent.path == path })
}

// state follows a trace.
type state struct {
	tree    *faults.Node
	lives   []*life // by model.Proc
	running []*life
	err     error
}

type life struct {
	path   string
	parent *life
	ended  bool
}

func newState(tree *faults.Node) *state { return &state{tree: tree, lives: []*life{nil}} }

func (s *state) apply(e model.Event) {
	switch {
	case e.Kind == model.Starting:
		p := &life{path: e.ID, parent: s.lives[e.By]}
		if p.parent != nil {
			p.path = p.parent.path + "/" + e.ID
		}
		s.lives = append(s.lives, p)
	case e.Kind == model.Started && e.Result == model.StartOK:
		s.running = append(s.running, s.lives[e.Proc])
	case e.Kind == model.Started || e.Kind == model.Exited:
		s.lives[e.Proc].ended = true
	case e.Kind == model.Quiet:
		s.running = slices.DeleteFunc(s.running, (*life).lost)
	}
}

func (p *life) lost() bool { return p != nil && (p.ended || p.parent.lost()) }

func (s *state) count(path string, match func(*life) bool) (n int) {
	if _, err := find(s.tree, path); err != nil {
		s.err = err
	}
	for _, p := range s.running {
		if match(p) {
			n++
		}
	}
	return n
}

func (s *state) String() string {
	if len(s.running) == 0 {
		return "nothing runs"
	}
	paths := make([]string, len(s.running))
	for i, p := range s.running {
		paths[i] = p.path
	}
	slices.Sort(paths)
	return "these run: " + strings.Join(paths, ", ")
}
