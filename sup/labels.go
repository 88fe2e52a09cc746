package sup

import (
	"context"
	"runtime/pprof"

	"github.com/supsim/supsim/sup/driver"
)

// labelled is a starter that runs another under pprof labels.
type labelled struct {
	Starter
	labels pprof.LabelSet
}

func withLabels(start Starter, supervisor, child string) Starter {
	return labelled{start, pprof.Labels("supervisor", supervisor, "child", child)}
}

func (l labelled) Unwrap() Starter { return l.Starter }

func (l labelled) Exec(self driver.Self, start driver.Start) error {
	self = labelledSelf{self, l.labels}
	pprof.SetGoroutineLabels(self.Context())
	return l.Starter.Exec(self, start)
}

// labelledSelf puts the labels in the child's contexts, so that its own pprof.Do adds to them.
type labelledSelf struct {
	driver.Self
	labels pprof.LabelSet
}

func (s labelledSelf) Context() context.Context {
	return pprof.WithLabels(s.Self.Context(), s.labels)
}

func (s labelledSelf) StartContext() context.Context {
	return pprof.WithLabels(s.Self.StartContext(), s.labels)
}
