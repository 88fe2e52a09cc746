package simulated

import "github.com/supsim/supsim/sup"

// registry is sup's own, with a chance for the scheduler to switch, and word to an explorer.
type registry struct {
	player *player
	names  sup.Names
}

func (r *registry) reset() { r.names = sup.Names{} }

func (r *registry) Register(name string, s sup.Supervisor) (sup.Supervisor, bool) {
	t := r.player.sim.Running()
	t.Yield()
	t.Writes(namesKey)
	return r.names.Register(name, s)
}

// Unregister is part of an exit or a kill, which is one step.
func (r *registry) Unregister(name string, s sup.Supervisor) {
	r.player.sim.Running().Writes(namesKey)
	r.names.Unregister(name, s)
}

func (r *registry) Lookup(name string) sup.Supervisor {
	r.player.sim.Running().Reads(namesKey)
	return r.names.Lookup(name)
}
