package suptest

import (
	"flag"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/supsim/supsim/scenarios/impl"
	"github.com/supsim/supsim/scenarios/impl/adapter"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/internal/inspection"
	"github.com/supsim/supsim/sim/simgo"
)

// Simulated runs the library under the simulator, which finds narrow races, and replays them exactly.
//
// It builds the package's tests again from a rewritten copy, which needs the go command and the source.
// That program runs the calling test up to this call, so what the test does before must bear being repeated.
func Simulated() Option { return func(s *subject) { s.simulated = true } }

// packageDir is where go test has started the program. A test may have moved since.
var packageDir, _ = os.Getwd()

// subjects counts those of each test, so that its rewritten copy can tell which library is meant.
var subjects = struct {
	sync.Mutex
	of map[*testing.T]int
}{of: map[*testing.T]int{}}

func countSubject(t *testing.T) string {
	subjects.Lock()
	defer subjects.Unlock()
	if subjects.of[t]++; subjects.of[t] == 1 {
		t.Cleanup(func() {
			subjects.Lock()
			defer subjects.Unlock()
			delete(subjects.of, t)
		})
	}
	return t.Name() + "#" + strconv.Itoa(subjects.of[t])
}

// hostIfMeant is for the rewritten copy. It returns only if the original has asked for another library.
func hostIfMeant(id string, library inproc.Library) {
	if flag.Arg(0) == id {
		inproc.Host(func() inproc.Library { return *simgo.Global(&library, "the library that the test has made") })
	}
}

func (s *subject) rewrittenTest(t *testing.T, id string) adapter.GoLibrary {
	arguments := []string{"-test.run=" + pattern(t), "-test.short=" + strconv.FormatBool(testing.Short())}
	flag.Visit(func(f *flag.Flag) { // the test's own flags may decide what it tests
		if !strings.HasPrefix(f.Name, "test.") && !strings.HasPrefix(f.Name, "rapid.") {
			arguments = append(arguments, "-"+f.Name+"="+f.Value.String())
		}
	})
	config := adapter.GoLibrary{
		Dir: ".", WorkDir: packageDir, Simulate: true,
		TestArgs: append(arguments, id),
		Log:      func(line string) { t.Log("suptest: " + line) },
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "-tags" {
				config.BuildFlags = []string{"-tags", setting.Value}
			}
		}
	}
	if s.detectsRaces() {
		config.BuildFlags = append(config.BuildFlags, "-race")
	}
	return config
}

func (s *subject) detectsRaces() bool {
	return simgo.Racing && !slices.Contains(s.Waived, inspection.RuleRace)
}

// rewrittenCopies are shared by all the tests of a package. The one under true has the race detector.
var rewrittenCopies = map[bool]*struct {
	sync.Once
	program string
	err     error
}{false: {}, true: {}}

func (s *subject) simulate(t *testing.T, id string) impl.Implementation {
	t.Helper()
	config, rewrittenCopy := s.rewrittenTest(t, id), rewrittenCopies[s.detectsRaces()]
	rewrittenCopy.Do(func() { rewrittenCopy.program, rewrittenCopy.err = config.Build(t.Context()) })
	if rewrittenCopy.err != nil {
		t.Fatalf("suptest: %v", rewrittenCopy.err)
	}
	library, err := config.Start(t.Context(), rewrittenCopy.program)
	if err != nil {
		t.Fatalf("suptest: %v", err)
	}
	t.Cleanup(func() { library.Close() })
	return library
}
