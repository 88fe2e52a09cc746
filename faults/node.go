package faults

import (
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/supsim/supsim/model"
)

// Node is one child of a tree, with the scripts that it follows. Make one with [Worker] or [Supervisor],
// which fill in OTP's defaults. Flags and Children matter only for a supervisor.
type Node struct {
	model.Spec
	model.Flags
	Children []*Node // for a pool, its one template

	// The scripts are indexed by the number of start attempts made at the node's path in the whole run.
	// The last entry repeats, and an empty script is one zero entry.
	OnStart    []Start
	OnShutdown []Stop

	// MaybeNamed marks a worker that may hold a registered name. It is played as if it had one of its own.
	MaybeNamed bool
	// AsyncStart marks a worker that counts as started at once, as a sup.Func does. A start that would fail
	// is a crash after the start, once the script's time has passed.
	AsyncStart bool
	// StartTimeout and Exclusive are those of a sup.Child.
	StartTimeout time.Duration
	Exclusive    bool

	// Needs has the paths of the processes that the node cannot start without. It crashes when one of them ends.
	// Here and below, the id of a pool's template means the node's own instance, or else all that run.
	Needs []string
	// NeedsAtStart has those that it cannot start without, but outlives.
	NeedsAtStart []string
	// EndsWith has those that it starts without, but crashes with, as through a link.
	EndsWith []string
	// EndsAtStop has the workers that it ends, with the reason normal, when it is told to stop.
	EndsAtStop []string
	// StartedBy marks a child that is not in its supervisor's init. The process at this path adds it with start_child,
	// each time that process starts. "boot" stands for the root, which starts once.
	StartedBy string
	// Instances is how many of a pool's template are added in that way, with ids from 1.
	Instances int
	// Replaced marks a temporary child that is added again whenever it ends. If that start fails, its adder crashes.
	Replaced bool
	// Links marks a supervisor node that is really a worker, which starts its children and is linked to them. Once they
	// have started, it ends when one does, and does not wait for them at a stop unless EndsAtStop names them.
	Links bool

	// SkipLint keeps lint from warning of the node and all below it, as for a library's own subtree.
	SkipLint bool
}

// Dependencies yields Needs, NeedsAtStart, EndsWith and EndsAtStop, each with its key in a file.
func (n *Node) Dependencies() iter.Seq2[string, *[]string] {
	return func(yield func(string, *[]string) bool) {
		_ = yield("needs", &n.Needs) && yield("needs_at_start", &n.NeedsAtStart) &&
			yield("ends_with", &n.EndsWith) && yield("ends_at_stop", &n.EndsAtStop)
	}
}

// HasDependencies reports whether any of those has a path.
func (n *Node) HasDependencies() bool {
	return len(n.Needs)+len(n.NeedsAtStart)+len(n.EndsWith)+len(n.EndsAtStop) > 0
}

// ActsAsWorker reports whether the node follows a stop script, and restarts nothing.
func (n *Node) ActsAsWorker() bool { return n.Type == model.Worker || n.Links }

// Added reports whether the node is started with start_child by the tree's own processes.
func (n *Node) Added() bool { return n.StartedBy != "" || n.Instances > 0 }

// InstanceIDs lists the instances that the tree's own processes add to the pool n. It is empty for any other node.
func (n *Node) InstanceIDs() (ids []string) {
	for i := range n.instances() {
		ids = append(ids, strconv.Itoa(i+1))
	}
	return ids
}

// HasInstance reports whether id is one of [Node.InstanceIDs].
func (n *Node) HasInstance(id string) bool {
	number, _ := strconv.Atoi(id)
	return 0 < number && number <= n.instances() && id == strconv.Itoa(number)
}

func (n *Node) instances() int {
	if n.Strategy != model.Pool || len(n.Children) != 1 || !n.Children[0].Added() {
		return 0
	}
	return max(n.Children[0].Instances, 1)
}

// Worker returns a worker with OTP's defaults.
func Worker(id string) *Node {
	return &Node{Spec: model.Spec{ID: id, Shutdown: model.DefaultShutdown}}
}

// Supervisor returns a supervisor with OTP's defaults.
func Supervisor(id string, children ...*Node) *Node {
	return &Node{
		Spec:     model.Spec{ID: id, Type: model.Supervisor, Shutdown: model.Infinity},
		Flags:    model.Flags{Intensity: model.DefaultIntensity, Period: model.DefaultPeriod},
		Children: children,
	}
}

// HoldsName reports whether the node is a worker that has a registered name, or may have one.
func (n *Node) HoldsName() bool { return n.Type == model.Worker && (n.Name != "" || n.MaybeNamed) }

// StartAt returns what the node does on a start attempt, counted from 0.
func (n *Node) StartAt(attempt int) Start { return entry(n.OnStart, attempt) }

// StopAt returns how the process of a start attempt, counted from 0, answers a stop signal.
func (n *Node) StopAt(attempt int) Stop { return entry(n.OnShutdown, attempt) }

func entry[T Start | Stop](script []T, attempt int) (zero T) {
	if len(script) == 0 {
		return zero
	}
	return script[min(attempt, len(script)-1)]
}

// Config returns what the init function of this supervisor returns. It points into the node's children.
func (n *Node) Config() *model.Config {
	config := &model.Config{Flags: n.Flags, Children: make([]*model.Spec, len(n.Children))}
	for i, child := range n.Children {
		config.Children[i] = &child.Spec
	}
	return config
}

// Walk visits n and every node below it, parents first. For nil it visits none.
func (n *Node) Walk(visit func(*Node)) {
	if n == nil {
		return
	}
	visit(n)
	for _, child := range n.Children {
		child.Walk(visit)
	}
}

// WalkPaths is like Walk, and gives each node's path, from that of n. A pool's children go by their template's id.
func (n *Node) WalkPaths(path string, visit func(n *Node, path string)) {
	visit(n, path)
	for _, child := range n.Children {
		child.WalkPaths(path+"/"+child.ID, visit)
	}
}

// Clone returns a deep copy. The clone of nil is nil.
func (n *Node) Clone() *Node {
	if n == nil {
		return nil
	}
	clone := *n
	clone.OnStart, clone.OnShutdown = slices.Clone(n.OnStart), slices.Clone(n.OnShutdown)
	for _, paths := range clone.Dependencies() {
		*paths = slices.Clone(*paths)
	}
	clone.Children = slices.Clone(n.Children)
	for i, child := range n.Children {
		clone.Children[i] = child.Clone()
	}
	return &clone
}

// Start is one entry of a start script; for a supervisor it stands for its init function.
// The child waits for After, makes its Call, and ends its start with Result. Only a kill cuts that short.
type Start struct {
	After  time.Duration
	Call   Callee // workers only
	Result StartResult
	Exit   model.Reason // if set, a worker ends with this reason as soon as it has started
}

// StartResult is how a scripted start ends.
type StartResult uint8

// The ends of a scripted start. The first three have the values of their [model.Result].
const (
	StartOK StartResult = iota
	StartIgnore
	StartError
	StartCrash
	StartHang // it never ends
)

// Seen is how the result shows in a trace. A start that hangs shows only when something fails it.
func (r StartResult) Seen() model.Result { return min(model.Result(r), model.StartError) }

func (r StartResult) String() string {
	return [...]string{"ok", "ignore", "error", "crash", "hang", "invalid"}[min(r, StartHang+1)]
}

// Stop is one entry of a worker's stop script. The zero value obeys at once.
// The worker makes its Call, waits for After, or forever if Hang, and ends.
type Stop struct {
	After  time.Duration
	Call   Callee
	Hang   bool
	Reason model.Reason // empty for the reason of the signal
}

// Callee is the supervisor that a script asks for count_children, waiting for the reply.
type Callee uint8

// The supervisors that a script can call.
const (
	CallNobody Callee = iota
	CallParent        // the very process that started the worker
	CallRoot
)
