package mutants

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const manual = "docs/mutants.md"

var update = flag.Bool("update", false, "write what is measured into "+manual)

// updateManual replaces what stands between the comments <!-- name --> and <!-- end -->.
func updateManual(t *testing.T, name, text string) {
	t.Helper()
	file := filepath.Join(repository, manual)
	page, err := readText(file)
	must(t, err)
	opening, closing := "<!-- "+name+" -->\n\n", "\n<!-- end -->\n"
	before, rest, _ := strings.Cut(page, opening)
	_, after, found := strings.Cut(rest, closing)
	if !found {
		t.Fatalf("%s lacks %q or %q", manual, opening, closing)
	}
	must(t, os.WriteFile(file+".new", []byte(before+opening+text+closing+after), 0o644))
	must(t, os.Rename(file+".new", file))
}
