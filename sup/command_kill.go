package sup

import (
	"context"
	"sync"

	"github.com/supsim/supsim/sup/driver"
)

// runningCommands maps the Process of each running command to the context.CancelCauseFunc that kills it.
// It is not a field of child, so that the many children that are not commands pay nothing for it.
var runningCommands sync.Map

// tieToChild has the OS process killed when the child is killed or ends. It returns the context that a kill cancels.
func tieToChild(self driver.Self, process *osProcess) context.Context {
	grace, cancel := context.WithCancelCause(self.GraceContext())
	context.AfterFunc(grace, process.kill)
	me := self.Process()
	runningCommands.Store(me, cancel)
	self.AtExit(func() {
		runningCommands.Delete(me)
		process.killAndAwait(process.finished)
	})
	return grace
}

// killCommands begins to kill the commands among first and the children after it, and does not wait.
// A kill of a child waits for its OS process to end, so without this a pool's would end one after another.
func killCommands(first *child) {
	for c := first; c != nil; c = c.next {
		if cancel, ok := runningCommands.Load(c.process); ok && c.spec.Shutdown != Infinity {
			cancel.(context.CancelCauseFunc)(ErrKilled)
		}
	}
}
