package suptest

import "github.com/supsim/supsim/scenarios/property"

// State is a tree at a quiet point. It is valid only during the call that is given it.
// A path that can name no process of the tree fails the test.
type State struct{ state *property.State }

// Running reports whether a process runs at path, such as "root/db".
// One whose supervisor was killed does not count, as it has been told to stop.
func (s State) Running(path string) bool { return s.state.Running(path) }

// Active returns how many children of the supervisor at path are running.
func (s State) Active(path string) int { return s.state.Active(path) }
