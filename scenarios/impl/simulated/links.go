package simulated

// A node with links is a worker that starts processes of its own. Package sup starts those, as for any supervisor.
// Where sup would then acknowledge the start, the process turns into a scripted worker, and never goes back.

// linkerExit is the panic that takes such a process out of sup's code, with its exit reason.
type linkerExit struct{ reason error }

func (p *process) goOnAsWorker() {
	p.addChildren()
	if p.reason = p.watchNeeds(); p.reason != "" {
		panic(linkerExit{errorOf(&p.reason)})
	}
	(*self)(p).acknowledge(nil)
	panic(linkerExit{p.work()})
}
