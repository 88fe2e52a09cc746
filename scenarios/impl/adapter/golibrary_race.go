package adapter

// Go's race detector writes its reports to a file, which is read after each run. It cannot be kept from seeing
// the maps and slices of the simulator itself, which all goroutines use in turns. So those reports are left out.

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/supsim/supsim/scenarios/internal/inspection"
)

// raceLog is the folder to which the detector of one process writes.
type raceLog struct {
	dir  string
	read int64
	root string // is left out of the paths of files
}

// logRaces returns nil if the program has no race detector.
func (l GoLibrary) logRaces(cmd *exec.Cmd) (*raceLog, error) {
	if !l.Simulate || !slices.Contains(l.BuildFlags, "-race") {
		return nil, nil
	}
	dir, err := os.MkdirTemp("", "supsim-races")
	cmd.Env = append(cmd.Environ(), "GORACE=atexit_sleep_ms=0 history_size=4 log_path='"+filepath.Join(dir, "log")+"'")
	return &raceLog{dir: dir, root: filepath.ToSlash(cmp.Or(l.WorkDir, ".")) + "/"}, err
}

func (l *raceLog) remove() {
	if l != nil {
		os.RemoveAll(l.dir)
	}
}

// inspect puts the first race of the user's since the last call into seen. That may be the cause of any other failure.
func (l *raceLog) inspect(seen *inspection.Report) error {
	if l == nil {
		return nil
	}
	text, err := l.unread()
	if text == "" || err != nil {
		return err
	}
	standard, err := standardPackages()
	if err != nil {
		return fmt.Errorf("go list std: %w", err)
	}
	for report := range strings.SplitSeq(text, "WARNING: DATA RACE") {
		if place, lines := parseRace(strings.ReplaceAll(report, "  "+l.root, "  "), standard); lines != nil {
			if seen.Trouble, seen.Place, seen.Lines = inspection.Race, place, lines; seen.Simulation != nil {
				seen.Simulation.Rule = inspection.RuleRace
			}
			break
		}
	}
	return nil
}

func (l *raceLog) unread() (string, error) {
	files, err := os.ReadDir(l.dir) // the name ends in the id of the process
	if len(files) == 0 {
		return "", err
	}
	file, err := os.Open(filepath.Join(l.dir, files[0].Name()))
	if err != nil {
		return "", err
	}
	defer file.Close()
	var text strings.Builder
	_, errSeek := file.Seek(l.read, 0)
	n, err := file.WriteTo(&text)
	l.read += n
	return text.String(), errors.Join(errSeek, err)
}

var standardPackages = sync.OnceValues(func() ([]string, error) {
	out, err := exec.Command("go", "list", "std").Output()
	return strings.Fields(string(out)), err
})

var (
	raceAccess = regexp.MustCompile(`(?mi)^(?:previous )?(.*(?:read|write)) at 0x\w+ by .*:\n((?:  .*\n)*)`)
	raceFrame  = regexp.MustCompile(`(?m)^  (\S.*)\(\)\n +(.+:\d+)`)
	// functionPackage matches the import path at the start of the name of a function.
	functionPackage = regexp.MustCompile(`^([^\[(]*/)?[^.]*`)
	ownType         = regexp.MustCompile(supsimPath + `/(sim|model|scenarios/internal)\b`)
	// actsForUser matches the functions of the simulator that touch only the user's memory, or call the user's code.
	actsForUser = regexp.MustCompile(`^` + supsimPath + `/sim/simgo\.\(?\*?(RangeMap|MapRange|Map(All|Keys|Values|DeleteFunc|EqualFunc|Insert)|` +
		`Load|Store|Swap|CompareAndSwap|Add|And|Or|replace|storeAgain|cell|number|Value|Close|closeNow|Sender|sending|receive|onBehalf|` +
		`coroutine\)\.(execute|serve)|pull|spawnCallback|timer\)\.fire\.|WaitGroup\)\.Go|Once\w*|Pool\)\.Get\w*|quietly)\b`)
)

// parseRace returns no lines if one of the two accesses is the simulator's own.
func parseRace(report string, standard []string) (place string, lines []string) {
	const maxFrames = 8
	var places []string
	for i, access := range raceAccess.FindAllStringSubmatch(report, 2) {
		place, stack, ofUser := parseAccess(access[2], standard)
		if !ofUser {
			return "", nil
		}
		head := [...]string{"one goroutine has made this %s", "and nothing orders that after this %s by another"}[i]
		lines = slices.Concat(lines, []string{fmt.Sprintf(head, strings.ToLower(access[1]))}, stack[:min(len(stack), maxFrames)])
		places = append(places, place)
	}
	slices.Sort(places)
	return strings.Join(places, " and "), lines
}

// parseAccess returns the innermost place outside the standard library, and the frames to show.
//
// The simulator is not instrumented, so a function of its own is in a stack only if it has called one that is, and is not
// the last. Two more signs tell its accesses: a generic function on its types, and a stack that no go statement has begun.
func parseAccess(text string, standard []string) (place string, stack []string, ofUser bool) {
	var function string
	for _, frame := range raceFrame.FindAllStringSubmatch(text, -1) {
		function = frame[1]
		from, at := functionPackage.FindString(function), frame[2]
		switch isStandard := slices.Contains(standard, from); {
		case place == "" && (isSimulator(from) && !actsForUser.MatchString(function) || isStandard && ownType.MatchString(function)):
			return "", nil, false
		case isSimulator(from), from == "runtime", from == "sync/atomic", strings.HasPrefix(from, "internal/"), strings.HasPrefix(at, "<"):
		case place != "" && (from == supsimPath+"/sup" || from == supsimPath+"/sup/goroutines"):
		default:
			if !isStandard {
				place = cmp.Or(place, path.Base(at))
			}
			// The rewriter adds a frame at the line of each go statement.
			if last := len(stack) - 1; last < 0 || !strings.HasSuffix(stack[last], " "+at) {
				name, _, _ := strings.Cut(function, "[")
				stack = append(stack, "    "+path.Base(name)+"  "+at)
			}
		}
	}
	return place, stack, place != "" || strings.Contains(function, ".func") || strings.HasSuffix(function, "-fm")
}

func isSimulator(path string) bool {
	within := func(top string) bool { return strings.HasPrefix(path+"/", supsimPath+"/"+top+"/") }
	return (within("sim") || within("scenarios")) && !strings.Contains(path, "/testdata/") && !strings.HasSuffix(path, "_test")
}
