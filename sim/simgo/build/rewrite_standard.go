package build

// These tables say what becomes of the parts of the standard library that are not themselves rewritten.

import (
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// sameName lists what package simgo has under the same name.
var sameName = map[string][]string{
	"context":     {"Cause", "WithCancel", "WithCancelCause", "WithDeadline", "WithDeadlineCause", "WithTimeout", "WithTimeoutCause"},
	"os":          {"Exit"},
	"os/signal":   {"Notify", "NotifyContext"},
	"runtime":     {"AddCleanup", "GOMAXPROCS", "Gosched", "NumCPU", "NumGoroutine", "SetFinalizer"},
	"sync":        {"Cond", "Map", "Mutex", "NewCond", "Once", "OnceFunc", "OnceValue", "OnceValues", "Pool", "RWMutex", "WaitGroup"},
	"sync/atomic": {"Bool", "Int32", "Int64", "Pointer", "Uint32", "Uint64", "Uintptr", "Value"},
	"time":        {"After", "AfterFunc", "NewTicker", "NewTimer", "Now", "Since", "Sleep", "Tick", "Ticker", "Timer", "Until"},
}

var otherName = map[string]string{
	"context.AfterFunc":      "AfterContext",
	"maps.All":               "MapAll",
	"maps.Collect":           "MapCollect",
	"maps.DeleteFunc":        "MapDeleteFunc",
	"maps.EqualFunc":         "MapEqualFunc",
	"maps.Insert":            "MapInsert",
	"maps.Keys":              "MapKeys",
	"maps.Values":            "MapValues",
	"math/rand.Read":         "RandRead",
	"math/rand.Seed":         "RandSeed",
	"math/rand/v2.N":         "RandN",
	"runtime.LockOSThread":   "Nothing",
	"runtime.UnlockOSThread": "Nothing",
	"os/signal.Stop":         "StopNotify",
	"os/signal.Reset":        "ResetSignals",
	"os/signal.Ignore":       "ResetSignals",
	"weak.Make":              "MakeWeak",
}

// keepImport is a declaration that uses an import whose other uses may all be gone. Its verb takes the qualifier.
var keepImport = map[string]string{
	"context":      "var _ %sContext",
	"io":           "var _ %sReader",
	"weak":         "var _ %sPointer[struct{}]",
	"maps":         "var _ = %sClone[map[struct{}]struct{}]",
	"math/rand":    "var _ %sSource",
	"math/rand/v2": "var _ %sSource",
	"os":           "var _ %sSignal",
	"os/signal":    "var _ = %sStop",
	"runtime":      "var _ %sError",
	"sync":         "var _ %sLocker",
	"sync/atomic":  "var _ *%sValue",
	"time":         "var _ %sDuration",
}

var atomicFunction = regexp.MustCompile(`^(Add|And|CompareAndSwap|Load|Or|Store|Swap)(\w+)$`)

// substituteFor returns the name in package simgo that stands for a package-level object, or "".
func substituteFor(path string, object types.Object) string {
	name := object.Name()
	drawn := is[*types.Func](object) && !strings.HasPrefix(name, "New")
	switch {
	case keepImport[path] == "":
	case slices.Contains(sameName[path], name):
		return name
	case otherName[path+"."+name] != "":
		return otherName[path+"."+name]
	case path == "math/rand" && drawn:
		return "Rand." + name
	case path == "math/rand/v2" && drawn:
		return "Rand2." + name
	case path == "sync/atomic":
		if m := atomicFunction.FindStringSubmatch(name); m != nil {
			return m[1] + "[_simgo.Plain" + m[2] + "]"
		}
	}
	return ""
}

func anyOf(patterns ...string) *regexp.Regexp {
	return regexp.MustCompile("^(" + strings.Join(patterns, "|") + ")$")
}

// These match a function as path.Name, and a method as path.Type.Name.
var (
	// refused is what reaches the network or other programs, or waits or runs the caller's code where the scheduler cannot see it.
	refused = anyOf(
		`(syscall|golang\.org/x/sys/(unix|windows))\.(Socket|Connect\w*|Send(to|msg)\w*|WSA(Socket|Send)\w*|Kill|ForkExec|StartProcess|Exec)`, `testing/synctest\.\w+`,
		`os/exec\.Cmd\.(Run|Start|Output|CombinedOutput)`, `os\.(StartProcess|Pipe|Process\.(Wait|Signal|Kill))`,
		`reflect\.(Select|Value\.(Send|Recv|TrySend|TryRecv|Close))`,
	)
	// onSockets is what may be given the descriptor of a socket in memory.
	onSockets = anyOf(`(syscall|golang\.org/x/sys/(unix|windows))\.(Read|Recvfrom|SetsockoptInt)`)
	// noted is what returns, but perhaps not the same each time.
	noted = anyOf(
		`(os|syscall|io/ioutil|os/user|os/exec|golang\.org/x/sys/(unix|windows))\.[\w.]+`, `path/filepath\.(Walk|WalkDir|Glob|EvalSymlinks)`, `net\.Interface\w*`,
		`runtime\.ReadMemStats`, `runtime/metrics\.Read`, `hash/maphash\.[\w.]+`, `fmt\.Scan\w*`,
		`reflect\.Value\.(MapKeys|MapRange|Seq|Seq2)`,
	)
	// harmless is the part of noted that only writes output, or has no effect.
	harmless = anyOf(
		`os\.(Is\w+|New\w*Error|Expand|File\.(Write|WriteString|Sync|Name|Fd)|Signal\.\w+)`, `[\w./]+\.(Error|Unwrap|String|Timeout|Temporary|Is)`,
		`syscall\.(Raw)?Conn\.\w+`, `io/ioutil\.(NopCloser|ReadAll)`, `os/exec\.Command\w*`,
	)
)

// quiet matches the methods that have a form without switching points, for the standard library's own use.
var quiet = anyOf(`\(\*sync\.(Once|Pool)\)\.(Do|Get|Put)`)

// guardOf returns the function of package simgo that a use of function must pass through, or "".
func guardOf(function *types.Func) string {
	name := strings.NewReplacer("(", "", ")", "", "*", "").Replace(function.FullName())
	switch {
	case function.Signature().TypeParams().Len() > 0: // it cannot be an argument
	case onSockets.MatchString(name):
		return "Guard" + function.Name()
	case refused.MatchString(name):
		return "Refuse"
	case noted.MatchString(name) && !harmless.MatchString(name):
		return "Note"
	}
	return ""
}
