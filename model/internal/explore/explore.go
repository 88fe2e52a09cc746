// Package explore is how the matcher reaches what package spec keeps out of its API.
package explore

// Open returns the explorer of a *spec.Supervisor. Package spec sets it, which is why it can name none of that
// package's types. Package match has the explorer's interface.
var Open func(supervisor any) (explorer any)

// Effect is what the exit of a child can lead to, as long as no reload comes first.
type Effect uint8

// The effects of an exit.
const (
	NoEffect      Effect = iota // at most, the child is left without a process
	Removes                     // the child is no longer listed
	MayShutDown                 // one of those, and perhaps a shutdown, which depends on what other children are left
	RestartsAlone               // the child is started again, unless the supervisor gives up
	RestartsGroup
	DelaysAlone // the child's delay begins, unless the supervisor gives up
)
