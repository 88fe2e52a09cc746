package report

import (
	"path"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/harness"
)

// traceBuilder writes a trace event by event, legal or not. A path stands for the latest process at it.
type traceBuilder struct {
	model.Trace
	now    time.Duration
	procs  model.Proc
	calls  int32
	latest map[string]model.Proc
	nodes  map[string]*faults.Node
}

func newTrace(root *faults.Node) *traceBuilder {
	s := &traceBuilder{latest: map[string]model.Proc{}, nodes: map[string]*faults.Node{}}
	s.addNodes(".", root)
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

func (s *traceBuilder) addNodes(parent string, node *faults.Node) {
	at := path.Join(parent, node.ID)
	s.nodes[at] = node
	for _, child := range node.Children {
		s.addNodes(at, child)
	}
}

func (s *traceBuilder) add(at string, e model.Event) *traceBuilder {
	e.At, e.Proc = s.now, s.latest[at]
	s.Events = append(s.Events, e)
	return s
}

func (s *traceBuilder) wait(d time.Duration) *traceBuilder { s.now += d; return s }
func (s *traceBuilder) quiet() *traceBuilder               { return s.add("", model.Event{Kind: model.Quiet}) }
func (s *traceBuilder) end() *traceBuilder                 { return s.add("", model.Event{Kind: model.Ended}) }
func (s *traceBuilder) last() int                          { return len(s.Events) - 1 }

func (s *traceBuilder) begin(at string) *traceBuilder {
	if s.nodes[at] == nil {
		s.nodes[at] = faults.Worker(path.Base(at))
	}
	s.procs++
	s.latest[at] = s.procs
	return s.add(at, model.Event{Kind: model.Starting, By: s.latest[path.Dir(at)], ID: path.Base(at), Spec: &s.nodes[at].Spec})
}

func (s *traceBuilder) result(at string, result model.Result) *traceBuilder {
	return s.add(at, model.Event{Kind: model.Started, Result: result})
}

func (s *traceBuilder) init(at string, node *faults.Node) *traceBuilder {
	return s.add(at, model.Event{Kind: model.Inited, Config: node.Config()})
}

func (s *traceBuilder) start(paths ...string) *traceBuilder {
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

func (s *traceBuilder) failStart(at string) *traceBuilder {
	return s.begin(at).result(at, model.StartError)
}

func (s *traceBuilder) exit(at string, reason model.Reason) *traceBuilder {
	return s.add(at, model.Event{Kind: model.Exited, Reason: reason})
}

func (s *traceBuilder) fault(at string, reason model.Reason) *traceBuilder {
	return s.add(at, model.Event{Kind: model.Faulted, Reason: reason}).exit(at, reason)
}

func (s *traceBuilder) crash(at string) *traceBuilder { return s.fault(at, "boom") }

func (s *traceBuilder) signal(at string) *traceBuilder {
	return s.add(at, model.Event{Kind: model.Signalled, Reason: model.ReasonShutdown})
}

func (s *traceBuilder) stop(paths ...string) *traceBuilder {
	for _, at := range paths {
		s.signal(at).exit(at, model.ReasonShutdown)
	}
	return s
}

func (s *traceBuilder) call(at string, op model.Op, id string) *traceBuilder {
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

func (s *traceBuilder) reply(status model.Status) *traceBuilder {
	return s.add("", model.Event{Kind: model.Replied, Seq: s.calls, Reply: &model.Reply{Status: status}})
}

// shownRun is a finding as these tests spell it.
type shownRun struct {
	Title, Summary, Note, Replay string
	Trace                        *model.Trace
	Verdict                      model.Verdict
	Scenario                     scenarios.Scenario
}

type shownPage struct {
	Title string
	Facts []string
	Runs  []shownRun
	Rules []harness.Coverage
}

func (p shownPage) page() page {
	var findings []*harness.Finding
	for _, r := range p.Runs {
		run := &harness.Run{Trace: r.Trace, Verdict: r.Verdict, Summary: r.Summary, Scenario: r.Scenario}
		findings = append(findings, &harness.Finding{Run: run, Count: 1, Title: r.Title, Origin: r.Note, Replay: r.Replay})
	}
	return page{title: p.Title, facts: p.Facts, findings: findings, rules: p.Rules}
}
