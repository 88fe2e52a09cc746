package simulated

import "github.com/supsim/supsim/sup"

// registry wraps sup's own. It lets the scheduler switch, and tells an explorer of each read and write.
type registry struct {
	player *player
	names  sup.Names

	exiting bool // a process is ending
	freed   bool // the running process has just freed the name of another
}

func (r *registry) reset() { *r = registry{player: r.player} }

func (r *registry) Register(name string, s sup.Supervisor) (sup.Supervisor, bool) {
	t := r.player.sim.Running()
	if !r.freed {
		t.Yield()
	}
	r.freed = false
	t.Writes(namesKey)
	return r.names.Register(name, s)
}

// Unregister is part of an exit or a kill, which is one step.
func (r *registry) Unregister(name string, s sup.Supervisor) {
	r.player.sim.Running().Writes(namesKey)
	r.freed = !r.exiting
	r.names.Unregister(name, s)
}

func (r *registry) Lookup(name string) sup.Supervisor {
	r.player.sim.Running().Reads(namesKey)
	return r.names.Lookup(name)
}

// register takes the name of a worker that has one. Like a gen_server, it does so before the rest of its start.
func (p *process) register() error {
	if !p.Node.HoldsName() {
		return nil
	}
	names, me, name := &p.player.names, sup.Supervisor{Process: p.handle()}, p.Node.Name
	if name == "" {
		name = "\x00" + p.Place.Path() // no file can spell this one
	}
	if holder, ok := names.Register(name, me); !ok {
		return &sup.NameError{Name: name, Holder: holder}
	}
	p.atExit = append(p.atExit, func() { names.Unregister(name, me) })
	return nil
}
