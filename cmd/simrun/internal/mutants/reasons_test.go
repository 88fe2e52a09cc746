package mutants

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// These files list what a figure leaves out. Each paragraph is a line "Why: reason" and the keys that it is for.
const (
	invisibleFile   = "testdata/core/invisible-edits.txt"
	unreachableFile = "testdata/core/unreachable-code.txt"
)

// loadReasons returns the reasons in such a file, by key. It fails the test for each key that no longer exists.
func loadReasons(t *testing.T, file string, exists func(key string) bool) map[string]string {
	t.Helper()
	text, err := readText(filepath.Join(repository, file))
	must(t, err)
	reasons, problems := parseReasons(text, exists)
	for _, problem := range problems {
		t.Errorf("%s:%s", file, problem)
	}
	return reasons
}

func parseReasons(text string, exists func(key string) bool) (reasons map[string]string, problems []string) {
	reasons = map[string]string{}
	why := ""
	for i, line := range strings.Split(text, "\n") {
		switch reason, isReason := strings.CutPrefix(line, "Why: "); {
		case strings.HasPrefix(line, "#"):
		case isReason || line == "":
			why = reason
		case why == "":
			problems = append(problems, fmt.Sprintf("%d: no line `Why: reason` comes before it", i+1))
		case !exists(line):
			problems = append(problems, fmt.Sprintf("%d: the core has no `%s`: correct it or remove it", i+1, line))
		default:
			reasons[line] = why
		}
	}
	return reasons, problems
}

func TestNoRecordedReasonIsStale(t *testing.T) {
	core := loadCore(t)
	loadInvisible(t, editsOf(core...))
	loadUnreachable(t, core)
}

func TestAKeyMustExistAndHaveAReason(t *testing.T) {
	reasons, problems := parseReasons("# note\nWhy: because\na\ngone\n\nb\n", func(key string) bool { return key != "gone" })
	if diff := cmp.Diff(map[string]string{"a": "because"}, reasons); diff != "" {
		t.Error(diff)
	}
	if len(problems) != 2 || !strings.HasPrefix(problems[0], "4: ") || !strings.HasPrefix(problems[1], "6: ") {
		t.Errorf("got %q, want problems in lines 4 and 6", problems)
	}
}
