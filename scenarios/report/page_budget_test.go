package report

import (
	"testing"
	"time"

	"github.com/supsim/supsim/model"
)

// usedAtEnd is what the page shows as the root's count of restarts at the last event.
func usedAtEnd(s *traceBuilder) int {
	budgets := newTimelineView(&s.Trace, none, maxRunEvents).Lanes[0].Processes[0].Budgets
	return budgets[len(budgets)-1].Used
}

func TestRestartBudget(t *testing.T) {
	const a, b, c = "root/a", "root/b", "root/c"
	longer := tree("root", model.OneForOne, 9, workers("a", "b", "c")...)
	longer.Period = time.Hour
	invalid := longer.Clone()
	invalid.MaxChildren = 1
	for _, test := range []struct {
		name     string
		strategy model.Strategy
		tell     func(*traceBuilder)
		want     int
	}{
		{"first starts are free", model.OneForAll, func(*traceBuilder) {}, 0},
		{"each restart counts", model.OneForOne, func(s *traceBuilder) { s.crash(a).crash(b).start(a, b) }, 2},
		{"each retry counts", model.OneForOne, func(s *traceBuilder) { s.crash(a).failStart(a).failStart(a).start(a) }, 3},
		{"a group counts once", model.OneForAll, func(s *traceBuilder) { s.crash(b).stop(c, a).start(a, b, c) }, 1},
		{"two groups with no quiet between", model.RestForOne, func(s *traceBuilder) { s.crash(c).start(c).crash(b).stop(c).start(b, c) }, 2},
		{"a group's retry counts", model.RestForOne, func(s *traceBuilder) { s.crash(a).stop(c, b).start(a).failStart(b).start(b, c) }, 2},
		{"restart_child is free", model.OneForOne, func(s *traceBuilder) {
			s.call("root", model.TerminateChild, "a").stop(a).reply(model.ReplyOK)
			s.call("root", model.RestartChild, "a").start(a).reply(model.ReplyOK)
		}, 0},
		{"a restart_child that comes too late is not the cause", model.OneForOne, func(s *traceBuilder) {
			s.crash(a).call("root", model.RestartChild, "a").start(a).reply(model.MustParse[model.Status]("running"))
		}, 1},
		{"terminate_child swallows an exit", model.OneForOne, func(s *traceBuilder) {
			s.call("root", model.TerminateChild, "a").crash(a).reply(model.ReplyOK)
			s.call("root", model.RestartChild, "a").start(a).reply(model.ReplyOK)
		}, 0},
		{"a pool's new child is free, but not its restart before the reply", model.Pool, func(s *traceBuilder) {
			s.call("root", model.StartChild, "x").start("root/x").crash("root/x").start("root/x").reply(model.ReplyOK)
		}, 1},
		{"a reply tells which of two starts was asked for", model.OneForAll, func(s *traceBuilder) {
			s.crash(b).call("root", model.RestartChild, "a").stop(c, a).begin(a).result(a, model.StartIgnore).start(b, c)
			s.start(a).reply(model.ReplyOK)
		}, 1},
		{"an added child is last in its group", model.OneForAll, func(s *traceBuilder) {
			s.call("root", model.StartChild, "d").start("root/d").reply(model.ReplyOK)
			s.crash(a).stop("root/d", c, b).start(a, b, c, "root/d")
		}, 1},
		{"a restart as old as the period counts", model.OneForOne, func(s *traceBuilder) { s.crash(a).start(a).wait(5 * time.Second).quiet() }, 1},
		{"an older one does not", model.OneForOne, func(s *traceBuilder) { s.crash(a).start(a).wait(5*time.Second + 1).quiet() }, 0},
		{"a group ages from before its slow stop", model.OneForAll, func(s *traceBuilder) {
			s.crash(a).signal(c).wait(4*time.Second).exit(c, "shutdown").stop(b).start(a, b, c).wait(2 * time.Second).quiet()
		}, 0},
		{"a crash that had to wait ages from its turn", model.RestForOne, func(s *traceBuilder) {
			s.crash(c).begin(c).crash(b).wait(4*time.Second).result(c, model.StartOK).stop(c).start(b, c).wait(2 * time.Second).quiet()
		}, 1},
		{"a longer period revives only what was not yet pruned", model.OneForOne, func(s *traceBuilder) {
			s.crash(a).start(a).wait(time.Minute).crash(a).start(a).wait(time.Minute)
			s.call("root", model.Reload, "").init("root", longer).reply(model.ReplyOK)
		}, 1},
		{"a refused reload changes nothing", model.OneForOne, func(s *traceBuilder) {
			s.crash(a).start(a).wait(time.Minute).call("root", model.Reload, "").init("root", invalid).reply(model.MustParse[model.Status]("invalid_spec"))
		}, 0},
		{"a reload reorders the group", model.OneForAll, func(s *traceBuilder) {
			s.call("root", model.Reload, "").init("root", tree("root", model.OneForAll, 9, workers("c")...)).reply(model.ReplyOK)
			s.crash(a).stop(b, c).start(c, a, b)
		}, 1},
	} {
		t.Run(test.name, func(t *testing.T) {
			children := workers("a", "b", "c")
			if test.strategy == model.Pool {
				children = children[:1]
			}
			s := newTrace(tree("root", test.strategy, 9, children...))
			test.tell(s)
			if got := usedAtEnd(s); got != test.want {
				t.Errorf("%d restarts are in the window, want %d", got, test.want)
			}
		})
	}
}
