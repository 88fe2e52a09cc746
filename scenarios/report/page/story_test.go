package page

import (
	"path"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
)

// story writes a trace event by event, legal or not. A path stands for the latest process at it.
type story struct {
	model.Trace
	now    time.Duration
	procs  model.Proc
	calls  int32
	latest map[string]model.Proc
	nodes  map[string]*faults.Node
}

func newStory(root *faults.Node) *story {
	s := &story{latest: map[string]model.Proc{}, nodes: map[string]*faults.Node{}}
	s.plant(".", root)
	return s.start(root.ID).quiet()
}

func tree(id string, strategy model.Strategy, intensity int, children ...*faults.Node) *faults.Node {
	node := faults.Supervisor(id, children...)
	node.Strategy, node.Intensity = strategy, intensity
	return node
}

func workers(ids ...string) (nodes []*faults.Node) {
	for _, id := range ids {
		nodes = append(nodes, faults.Worker(id))
	}
	return nodes
}

func (s *story) plant(parent string, node *faults.Node) {
	at := path.Join(parent, node.ID)
	s.nodes[at] = node
	for _, child := range node.Children {
		s.plant(at, child)
	}
}

func (s *story) add(at string, e model.Event) *story {
	e.At, e.Proc = s.now, s.latest[at]
	s.Events = append(s.Events, e)
	return s
}

func (s *story) wait(d time.Duration) *story { s.now += d; return s }
func (s *story) quiet() *story               { return s.add("", model.Event{Kind: model.Quiet}) }
func (s *story) end() *story                 { return s.add("", model.Event{Kind: model.Ended}) }
func (s *story) last() int                   { return len(s.Events) - 1 }

func (s *story) begin(at string) *story {
	if s.nodes[at] == nil {
		s.nodes[at] = faults.Worker(path.Base(at))
	}
	s.procs++
	s.latest[at] = s.procs
	return s.add(at, model.Event{Kind: model.Starting, By: s.latest[path.Dir(at)], ID: path.Base(at), Spec: &s.nodes[at].Spec})
}

func (s *story) result(at string, result model.Result) *story {
	return s.add(at, model.Event{Kind: model.Started, Result: result})
}

func (s *story) init(at string, node *faults.Node) *story {
	return s.add(at, model.Event{Kind: model.Inited, Config: node.Config()})
}

func (s *story) start(paths ...string) *story {
	for _, at := range paths {
		s.begin(at)
		if node := s.nodes[at]; node.Type == model.Supervisor {
			s.init(at, node)
			for _, child := range node.Children {
				if node.Strategy != model.Pool {
					s.start(at + "/" + child.ID)
				}
			}
		}
		s.result(at, model.StartOK)
	}
	return s
}

func (s *story) failStart(at string) *story { return s.begin(at).result(at, model.StartError) }

func (s *story) exit(at string, reason model.Reason) *story {
	return s.add(at, model.Event{Kind: model.Exited, Reason: reason})
}

func (s *story) fault(at string, reason model.Reason) *story {
	return s.add(at, model.Event{Kind: model.Faulted, Reason: reason}).exit(at, reason)
}

func (s *story) crash(at string) *story { return s.fault(at, "boom") }

func (s *story) signal(at string) *story {
	return s.add(at, model.Event{Kind: model.Signalled, Reason: model.ReasonShutdown})
}

func (s *story) stop(paths ...string) *story {
	for _, at := range paths {
		s.signal(at).exit(at, model.ReasonShutdown)
	}
	return s
}

func (s *story) call(at string, op model.Op, id string) *story {
	s.calls++
	call := &model.Call{Op: op, Sup: at, ID: id}
	if op == model.StartChild && s.nodes[at].Strategy != model.Pool {
		call.Spec = &faults.Worker(id).Spec
	}
	if op == model.Stop {
		call.Reason = model.ReasonShutdown
	}
	return s.add(at, model.Event{Kind: model.Called, Seq: s.calls, Call: call})
}

func (s *story) reply(status model.Status) *story {
	return s.add("", model.Event{Kind: model.Replied, Seq: s.calls, Reply: &model.Reply{Status: status}})
}
