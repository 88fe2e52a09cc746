package property

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/internal/spelling"
)

// Fault is trouble of a bounded size. Set Crashes or Outage.
type Fault struct {
	// Path names the process. Below a pool any id names an instance, which is started first, and * names them all.
	Path string
	// Crashes is how often the process may crash, at any moments. A supervisor is killed.
	Crashes int
	// Outage is how long every start at the path may fail, after one crash.
	Outage time.Duration
	// Boot has the outage begin before the root starts, and so without a crash.
	Boot bool
	// StartTime is how long each start at the path takes at least, as when it waits for a connection.
	StartTime time.Duration
	// Instances is how many * stands for. 0 is the template's instances, the pool's max_children, or else 10.
	Instances int
}

// Size sets how many instances the * in f's path stands for.
func (f Fault) Size(instances int) Fault {
	f.Instances = instances
	return f
}

// StartTakes has every start at f's path take d, as when it waits for a connection.
func (f Fault) StartTakes(d time.Duration) Fault {
	f.StartTime = d
	return f
}

// AtBoot has the outage f begin before the root starts.
func (f Fault) AtBoot() Fault {
	f.Boot = true
	return f
}

// Outage is an outage step that was played. A trace has no event for it.
type Outage struct {
	Path  string
	Event int // the first that follows its beginning
	At    time.Duration
	For   time.Duration
}

func (o Outage) String() string {
	return fmt.Sprintf("outage: each start of %s fails for %s", o.Path, spelling.Duration(o.For))
}

// defaultSize is the number of instances in a pool that nothing gives a size.
const defaultSize = 10

const (
	wholePool  = "*"
	maxCrashes = 10_000 // of one fault, over all instances
	maxSize    = 1000
)

func (f Fault) String() string {
	text := fmt.Sprintf("%s crashing x%d", f.Path, f.Crashes)
	if f.Outage != 0 {
		text = fmt.Sprintf("an outage of %s for %v", f.Path, f.Outage)
	}
	if f.Boot {
		text += " at the boot"
	}
	if f.Instances != 0 {
		text += fmt.Sprintf(" in a pool of %d", f.Instances)
	}
	if f.StartTime != 0 {
		text += fmt.Sprintf(" with starts of %v", f.StartTime)
	}
	return text
}

// Validate reports why the fault cannot be played on a tree.
func (f Fault) Validate(tree *faults.Node) error {
	if f.Outage == 0 && f.Crashes == 0 {
		return fmt.Errorf("the fault at %s is no fault: give an outage a positive time, or crashes a count from 1 to %d", f.Path, maxCrashes)
	}
	if (f.Outage > 0) == (f.Crashes != 0) || min(f.Outage, f.StartTime) < 0 || f.Crashes < 0 || f.Crashes > maxCrashes {
		return fmt.Errorf("%q is no fault: an outage needs a positive time, and crashes a count from 1 to %d", f, maxCrashes)
	}
	if f.Boot && f.Outage == 0 {
		return fmt.Errorf("%q cannot be played: only an outage can come at the boot", f)
	}
	line, err := find(tree, f.Path)
	if err != nil {
		return err
	}
	switch stars := wildcards(line, f.Path); {
	case len(stars) > 1:
		return fmt.Errorf("the path %q has more than one *; name an instance of the outer pool, by any id", f.Path)
	case len(stars) == 0 && f.Instances != 0:
		return fmt.Errorf("a size is for a whole pool, and the path %q has no * below one", f.Path)
	case f.Instances < 0 || f.Instances > maxSize || len(f.targets(tree))*f.Crashes > maxCrashes:
		return fmt.Errorf("%q is past the limits of %d instances and %d crashes in all", f, maxSize, maxCrashes)
	case len(stars) == 1 && line[stars[0]-1].MaxChildren != 0 && f.Instances > line[stars[0]-1].MaxChildren:
		return fmt.Errorf("the size %d is more than the pool's max_children, %d", f.Instances, line[stars[0]-1].MaxChildren)
	}
	return nil
}

// targets returns the fault's path or, for a whole pool, that of each instance.
func (f Fault) targets(tree *faults.Node) []string {
	line := Line(tree, f.Path)
	stars := wildcards(line, f.Path)
	path := Instance(tree, f.Path)
	if len(stars) == 0 {
		return []string{path}
	}
	ids, at := strings.Split(path, "/"), stars[0]
	paths := make([]string, min(cmp.Or(f.Instances, len(line[at-1].InstanceIDs()), line[at-1].MaxChildren, defaultSize), maxSize))
	for i := range paths {
		ids[at] = strconv.Itoa(i + 1)
		paths[i] = strings.Join(ids, "/")
	}
	return paths
}

const crashReason model.Reason = "crash"

// crash returns the step that crashes the process at path.
func crash(tree *faults.Node, path string) faults.Step {
	if node := NodeAt(tree, path); node.Type == model.Supervisor {
		return faults.Step{Do: faults.DoKill, Path: path}
	}
	return faults.Step{Do: faults.DoExit, Path: path, Reason: crashReason}
}

const lostPrefix = "lost "

// Lost is the reason of a worker that crashes, or cannot start, because a process that it needs is down.
func Lost(path string) model.Reason { return model.Reason(lostPrefix + path) }

// IsLost reports whether a reason is one that [Lost] gives.
func IsLost(reason model.Reason) bool { return strings.HasPrefix(string(reason), lostPrefix) }

// IsCrash reports whether an event is a crash that the plan has, and not an end that another process has brought about.
func IsCrash(e *model.Event) bool {
	return e.Kind == model.Faulted && !IsLost(e.Reason) && e.Reason != model.ReasonNormal
}
