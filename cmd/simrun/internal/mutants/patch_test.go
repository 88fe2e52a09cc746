package mutants

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const repository = "../../../.."

// mutant is a patch file: a header, an empty line, and the output of git diff sup. The header has the lines
// "Fault: what is wrong" and "Breaks: rule", and may have "Needs: races" and "Seen: where".
type mutant struct {
	name      string
	fault     string
	breaks    string // a rule
	needsRace bool
	sources   map[string]string // the patched files, by name below sup/
}

func loadMutants(t *testing.T) []*mutant {
	t.Helper()
	files, err := filepath.Glob(filepath.Join(repository, "testdata/mutants/*.patch"))
	if err != nil {
		t.Fatal(err)
	}
	var mutants []*mutant
	for _, file := range files {
		text, err := readText(file)
		if err != nil {
			t.Fatal(err)
		}
		m, err := parseMutant(text, func(path string) (string, error) { return readText(filepath.Join(repository, path)) })
		if err != nil {
			t.Errorf("%s: %v", filepath.Base(file), err)
			continue
		}
		m.name = strings.TrimSuffix(filepath.Base(file), ".patch")
		mutants = append(mutants, m)
	}
	return mutants
}

func readText(file string) (string, error) {
	data, err := os.ReadFile(file)
	return strings.ReplaceAll(string(data), "\r\n", "\n"), err
}

func parseMutant(text string, read func(path string) (string, error)) (*mutant, error) {
	m := &mutant{sources: map[string]string{}}
	header, diff, _ := strings.Cut(text, "\n\n")
	for line := range strings.SplitSeq(header, "\n") {
		switch key, value, _ := strings.Cut(line, ": "); {
		case key == "Fault":
			m.fault = value
		case key == "Breaks":
			m.breaks = value
		case key == "Seen": // where the fault was met in the field, for the reader
		case line == "Needs: races":
			m.needsRace = true
		default:
			return nil, fmt.Errorf("the header line %q is not Fault, Breaks, Seen or `Needs: races`", line)
		}
	}
	for _, file := range strings.Split("\n"+diff, "\n--- ")[1:] {
		hunks := strings.Split(file, "\n@@")
		_, path, _ := strings.Cut(hunks[0], "\n+++ b/")
		if !strings.HasPrefix(path, "sup/") {
			return nil, fmt.Errorf("it patches %q: a mutant changes only sup/", path)
		}
		original, err := read(path)
		if err != nil {
			return nil, err
		}
		source := original
		for _, hunk := range hunks[1:] {
			if source, err = applyHunk(source, hunk); err != nil {
				return nil, fmt.Errorf("it no longer applies to %s, so make the same fault again and save the diff: %w", path, err)
			}
		}
		if source != original {
			m.sources[strings.TrimPrefix(path, "sup/")] = source
		}
	}
	if m.fault == "" || len(m.sources) == 0 {
		return nil, fmt.Errorf("it needs a Fault line, an empty line, and a diff that changes something")
	}
	return m, nil
}

// applyHunk goes by the text alone, so that a patch outlives changes elsewhere in its file.
func applyHunk(source, hunk string) (string, error) {
	before, after := "\n", "\n"
	for _, line := range strings.Split(hunk, "\n")[1:] {
		if line == "" || !strings.Contains(" +-", line[:1]) {
			continue
		}
		if line[0] != '+' {
			before += line[1:] + "\n"
		}
		if line[0] != '-' {
			after += line[1:] + "\n"
		}
	}
	source = "\n" + source
	if n := strings.Count(source, before); n != 1 {
		return "", fmt.Errorf("these lines are there %d times, not once:%s", n, before)
	}
	return strings.Replace(source, before, after, 1)[1:], nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAPatchMustFitExactlyOnePlace(t *testing.T) {
	const patch = "Fault: f\nBreaks: r\n\n--- a/sup/a.go\n+++ b/sup/a.go\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n"
	for source, want := range map[string]string{
		"a\nb\n":          "a\nc\n",
		"x\na\nb\ny\n":    "x\na\nc\ny\n",
		"a\nbb\n":         "",
		"xa\nb\n":         "",
		"a\nb\nx\na\nb\n": "",
	} {
		m, err := parseMutant(patch, func(string) (string, error) { return source, nil })
		if (err != nil) != (want == "") || err == nil && m.sources["a.go"] != want {
			t.Errorf("on %q: got %+v, %v; want %q", source, m, err, want)
		}
	}
}
