package simulated

// A node with links is a worker that starts processes of its own. Package sup starts those, as for any supervisor.
// Where sup would then acknowledge the start, the process turns into a scripted worker, and never goes back.

// leaveSup is the panic that takes a process out of sup's code, with its exit reason.
type leaveSup struct{ reason error }

func (p *process) goOnAsWorker() {
	p.addChildren()
	if p.reason = p.watchNeeds(); p.reason != "" {
		panic(leaveSup{errorOf(&p.reason)})
	}
	(*self)(p).acknowledge(nil)
	panic(leaveSup{p.work()})
}
