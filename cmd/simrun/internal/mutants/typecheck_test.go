package mutants

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// typeChecker tells whether an edit builds, in a small part of the time that the compiler takes.
type typeChecker struct {
	files  *token.FileSet
	config types.Config
	parsed map[string]*ast.File // by name
}

func newTypeChecker(t *testing.T) *typeChecker {
	t.Helper()
	c := &typeChecker{files: token.NewFileSet(), parsed: map[string]*ast.File{}}
	exports := map[string]string{}
	for line := range strings.Lines(goTool(t, "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./sup")) {
		name, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[name] = file
	}
	c.config.Importer = importer.ForCompiler(c.files, "gc", func(name string) (io.ReadCloser, error) { return os.Open(exports[name]) })
	for _, name := range supFiles(t, "GoFiles") {
		file, err := parser.ParseFile(c.files, filepath.Join(repository, "sup", name), nil, parser.SkipObjectResolution)
		must(t, err)
		c.parsed[name] = file
	}
	return c
}

func (c *typeChecker) builds(e edit) bool {
	s := e.at.source
	return c.check(map[string]string{s.name: e.applyTo(span{s, 0, len(s.text)})}) == nil
}

// check type-checks package sup as if some of its files had the given texts.
func (c *typeChecker) check(sources map[string]string) (err error) {
	var files []*ast.File
	for name, file := range c.parsed {
		if text, changed := sources[name]; changed {
			if file, err = parser.ParseFile(c.files, name, text, parser.SkipObjectResolution); err != nil {
				return err
			}
		}
		files = append(files, file)
	}
	_, err = c.config.Check("sup", c.files, files, nil)
	return err
}

func TestAnEditThatDoesNotBuildIsTold(t *testing.T) {
	checker := newTypeChecker(t)
	for _, f := range functionsOf(loadSup(t)...) {
		if f.Type.Results == nil {
			continue
		}
		for body, want := range map[string]bool{f.spanOf(f.Body).String(): true, "{}": false, "{": false} {
			if got := checker.builds(edit{at: f.spanOf(f.Body), replacement: body}); got != want {
				t.Errorf("%s with the body %s builds: %v, want %v", f.Name.Name, body, got, want)
			}
		}
		return
	}
	t.Fatal("no function of sup has a result")
}
