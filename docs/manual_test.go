package docs

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

var (
	fence     = regexp.MustCompile("(?ms)^ *```(\\w+)\n(.*?)^ *```")
	code      = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	link      = regexp.MustCompile(`\]\(([^)#:]+)[)#]`)
	exitsWith = regexp.MustCompile(`(?m)^(.*\S) +# exits (\d)$`)
	// A test must give one result, so the README's first search gets a seed.
	unseeded = regexp.MustCompile(`(?m)^go run \./cmd/simrun search `)
	// CI itself runs these, and run from here they would call this test again or change the machine.
	runByCI = regexp.MustCompile(`(?m)^(go test \./\.\.\.|bash \.ci/run)( .*)?$`)
)

func read(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

const readmePath = "../README.md"

func pages(t *testing.T) []string { return append(manual(t), readmePath) }

func manual(t *testing.T) []string {
	pages, err := filepath.Glob("*.md")
	if err != nil || len(pages) == 0 {
		t.Fatalf("found %d pages: %v", len(pages), err)
	}
	return pages
}

func blocks(t *testing.T, page, language string) (found []string) {
	for _, match := range fence.FindAllStringSubmatch(read(t, page), -1) {
		if match[1] == language {
			found = append(found, match[2])
		}
	}
	return found
}

// workshop is a folder that looks like the checkout, but in which commands can leave files.
func workshop(t *testing.T) string {
	dir := t.TempDir()
	for _, name := range []string{"cmd", "docs", "faults", "model", "scenarios", "sim", "sup", "testdata", ".release"} {
		if err := os.CopyFS(filepath.Join(dir, name), os.DirFS(filepath.Join("..", name))); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"go.mod", "go.sum", "LICENSE", "README.md", "CHANGELOG.md"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(read(t, filepath.Join("..", name))), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func buildSimrun(t *testing.T, bin string) {
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", bin, "../cmd/simrun").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func requireTools(t *testing.T, script string) {
	for word, tool := range map[string]string{"erlang": "erl", "elixir": "elixir", "node ": "node", "parallel ": "parallel"} {
		if _, err := exec.LookPath(tool); err != nil && strings.Contains(script, word) {
			if os.Getenv("CI") == "true" {
				t.Fatalf("%s is missing", tool)
			}
			t.Skipf("%s is missing", tool)
		}
	}
}

func TestCommandsRun(t *testing.T) { runCommands(t, manual(t)) }

// These compile the whole project anew, as the workshop is another folder.
func TestLongTheReadmesCommandsRun(t *testing.T) {
	skipUnlessLong(t)
	runCommands(t, []string{readmePath})
}

func skipUnlessLong(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
}

// The commands of a page run in order, in one folder. A line that ends in "# exits N" must do so.
func runCommands(t *testing.T, pages []string) {
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("the manual's commands need bash on a Unix")
	}
	dir, bin := workshop(t), t.TempDir()
	env := append(os.Environ(), "GOBIN="+bin, "GOFLAGS=-buildvcs=false", "PATH="+bin+":"+os.Getenv("PATH"))
	run := func(t *testing.T, script string) string {
		cmd := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-c", script)
		cmd.Dir, cmd.Env = dir, env
		out, err := cmd.Output()
		if failed := (*exec.ExitError)(nil); errors.As(err, &failed) {
			t.Fatalf("%v\n%s\n%s%s", err, script, out, failed.Stderr)
		} else if err != nil {
			t.Fatal(err)
		}
		return string(out)
	}
	buildSimrun(t, bin)
	for _, page := range pages {
		t.Run(filepath.Base(page), func(t *testing.T) {
			printed := run(t, "rm -rf supsim-failures") // a reader has not run the other pages
			for _, script := range blocks(t, page, "sh") {
				requireTools(t, script)
				script = runByCI.ReplaceAllString(script, "")
				script = unseeded.ReplaceAllString(script, "${0}--seed 1 ")
				printed += run(t, exitsWith.ReplaceAllString(script, `status=0; { $1; } || status=$$?; test $$status = $2`))
			}
			// A console block quotes what the page's commands print, with "..." for what it leaves out.
			for _, quoted := range blocks(t, page, "console") {
				for line := range strings.Lines(quoted) {
					if line = strings.TrimSpace(line); line != "..." && !strings.Contains(printed, line) {
						t.Errorf("no command printed %q", line)
					}
				}
			}
		})
	}
}

func squeeze(code string) string { return strings.Join(strings.Fields(code), " ") }

func TestGoCodeIsCompiledSomewhere(t *testing.T) {
	var all strings.Builder
	for _, path := range goFiles(t) {
		all.WriteString(squeeze(read(t, filepath.Join("..", path))))
	}
	for _, page := range pages(t) {
		for _, snippet := range blocks(t, page, "go") {
			if !strings.Contains(all.String(), squeeze(snippet)) {
				t.Errorf("%s has code that is in no example or test:\n%s", page, snippet)
			}
		}
	}
}

func TestScenariosLoad(t *testing.T) {
	for _, page := range pages(t) {
		for _, text := range blocks(t, page, "yaml") {
			if _, err := scenarios.Parse(page, []byte(text)); err != nil && strings.Contains(text, "tree:") {
				t.Error(err)
			}
		}
	}
}

func TestLinksLeadSomewhereAndEveryPageIsListed(t *testing.T) {
	readme := read(t, readmePath)
	for _, page := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(read(t, page), ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
		if filepath.Dir(page) == "." && !strings.Contains(readme, "(docs/"+page+")") {
			t.Errorf("the README does not list %s", page)
		}
	}
}

func TestEveryEntryOfAProfileIsInTheManual(t *testing.T) {
	_, entries, _ := strings.Cut(read(t, "profiles.md"), "\n## Entries\n")
	for _, entry := range model.Entries() {
		if !strings.Contains(entries, fmt.Sprintf("`%s`", entry.Name)) {
			t.Errorf("profiles.md does not list the entry %s", entry.Name)
		}
	}
}

func TestEveryRuleIsInTheManual(t *testing.T) {
	_, rules, _ := strings.Cut(read(t, "model.md"), "\n## Rules\n")
	for _, rule := range model.Rules() {
		if !strings.Contains(rules, fmt.Sprintf("`%s`", rule.Name)) {
			t.Errorf("model.md does not list the rule %s", rule.Name)
		}
	}
}
