package docs

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// walkStep matches a fenced block, and the name of the file that it is if the sentence before it is "Write `NAME`:".
var walkStep = regexp.MustCompile("(?ms)(?:Write `([^`\n]+)`:\n\n)?^```(\\w+)\n(.*?)^```")

// Each walk-through is followed in an empty folder: its files are written, its commands run, and what it quotes must be printed.
func TestLongWalkThroughsWorkFromAnEmptyFolder(t *testing.T) {
	skipUnlessLong(t)
	checkout, _ := filepath.Abs("..")
	bin := t.TempDir()
	buildSimrun(t, bin)
	env := append(os.Environ(), "SUPSIM="+checkout, "GOFLAGS=-buildvcs=false", "GOWORK=off", "PATH="+bin+":"+os.Getenv("PATH"))
	for _, page := range walkThroughs(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			requireTools(t, strings.Join(blocks(t, page, "sh"), ""))
			dir, printed := t.TempDir(), ""
			for _, step := range walkStep.FindAllStringSubmatch(read(t, page), -1) {
				switch file, language, text := filepath.Join(dir, step[1]), step[2], step[3]; {
				case step[1] != "":
					if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o700), os.WriteFile(file, []byte(text), 0o600)); err != nil {
						t.Fatal(err)
					}
				case language == "sh":
					script := exitsWith.ReplaceAllString(text, `status=0; { $1; } || status=$$?; test $$status = $2`)
					cmd := exec.CommandContext(t.Context(), "bash", "-e", "-o", "pipefail", "-c", script)
					cmd.Dir, cmd.Env = dir, env
					out, err := cmd.CombinedOutput()
					if printed = string(out); err != nil {
						t.Fatalf("%v\n%s\n%s", err, text, out)
					}
				case language == "console":
					rest := printed
					for line := range strings.Lines(text) {
						var found bool
						if line = strings.TrimSpace(line); line == "..." {
							continue
						}
						if _, rest, found = strings.Cut(rest, line); !found {
							t.Fatalf("%q is not printed, or not in this order:\n%s", line, printed)
						}
					}
				case language != "text":
					t.Errorf("a block of %s is no file", language)
				}
			}
		})
	}
}

func walkThroughs(t *testing.T) []string {
	pages, _ := filepath.Glob("start/*.md")
	if len(pages) == 0 {
		t.Fatal("there is no walk-through")
	}
	return pages
}

func TestLinksOfTheWalkThroughsLeadSomewhere(t *testing.T) {
	for _, page := range walkThroughs(t) {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(read(t, page), ""), -1) {
			if _, err := os.Stat(filepath.Join("start", match[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
