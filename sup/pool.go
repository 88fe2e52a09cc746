package sup

import "context"

// Pool is a supervisor with the strategy [SimpleOneForOne], whose children each take an argument of type T.
// It starts empty, knows its children by process or by [InstanceID], and stops them all at once.
type Pool[T any] struct{ Supervisor }

// InstanceID names one child of a pool, through all its restarts. No two in a tree are equal, and none is 0.
type InstanceID uint64

// PoolOf returns s as a pool. Its calls fail if s is not one.
func PoolOf[T any](s Supervisor) Pool[T] { return Pool[T]{s} }

// StartChild starts a child from the template with arg, which each restart is given again.
// It may fail with [ErrMaxChildren] or a [*StartError]. A child that asks to be ignored is [Undefined], and forgotten.
func (p Pool[T]) StartChild(ctx context.Context, arg T) (ChildInfo, error) {
	return p.callForChild(ctx, &request{op: opStartInstance, arg: arg})
}

// TerminateChild stops a child and forgets it. A process that has ended is no error, and a live one that is not
// the pool's is [ErrNotFound]. A restart makes a new process, which [Supervisor.WhichChildren] tells.
func (p Pool[T]) TerminateChild(ctx context.Context, child Process) error {
	return p.call(ctx, &request{op: opTerminateInstance, process: child})
}

// ChildSpec returns the template. It takes a process as [Pool.TerminateChild] does.
func (p Pool[T]) ChildSpec(ctx context.Context, child Process) (Child, error) {
	return p.callForSpec(ctx, &request{op: opInstanceSpec, process: child})
}

// WhichChild returns the entry of [Supervisor.WhichChildren] that is running as the given process, or [ErrNotFound].
func (p Pool[T]) WhichChild(ctx context.Context, child Process) (ChildInfo, error) {
	return p.callForChild(ctx, &request{op: opWhichInstance, process: child})
}

// TerminateInstance stops the child that has the given id, and forgets it. It may fail with [ErrNotFound].
func (p Pool[T]) TerminateInstance(ctx context.Context, id InstanceID) error {
	return p.call(ctx, &request{op: opTerminateInstance, instance: id})
}

// WhichInstance is like [Pool.WhichChild], and takes the child's id. So it finds a restarting child too.
func (p Pool[T]) WhichInstance(ctx context.Context, id InstanceID) (ChildInfo, error) {
	return p.callForChild(ctx, &request{op: opWhichInstance, instance: id})
}
