package mutants

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// coreFiles are the files of sup that the simulator runs: a supervisor's process, its specs, calls and reports.
var coreFiles = []string{
	"abandoned.go", "backoff.go", "calls.go", "check.go", "child.go", "childlist.go", "delays.go", "errors.go", "handle.go",
	"inbox.go", "intensity.go", "lineage.go", "modules.go", "names.go", "options.go",
	"pool.go", "queries.go", "reasons.go", "record.go", "reload.go", "report.go", "request.go", "restart.go",
	"roster.go", "shutdown.go", "snapshot.go", "spec.go", "start.go", "stopstate.go", "sup.go", "supervisor.go",
	"template.go", "timeout.go",
}

// otherFiles are patterns for the rest of package sup.
var otherFiles = []string{
	"command*.go",                        // OS processes
	"worker.go",                          // workers on goroutines
	"events.go", "words.go", "labels.go", // logging and profiling
	"*_test.go",
}

// source is a parsed file.
type source struct {
	name   string // below sup/
	text   string
	syntax *ast.File
	lines  *token.File
}

// span is a range of bytes in a source.
type span struct {
	*source
	start, end int
}

// function is a function or a method that has a body.
type function struct {
	*source
	*ast.FuncDecl
}

func parseSource(t *testing.T, name, text string) *source {
	t.Helper()
	files := token.NewFileSet()
	syntax, err := parser.ParseFile(files, name, text, parser.SkipObjectResolution)
	must(t, err)
	return &source{name, text, syntax, files.File(syntax.Pos())}
}

func loadCore(t *testing.T) (core []*source) {
	t.Helper()
	for _, name := range coreFiles {
		text, err := readText(filepath.Join(repository, "sup", name))
		must(t, err)
		core = append(core, parseSource(t, name, text))
	}
	return core
}

func coreFolders() (folders []string) {
	for _, name := range coreFiles {
		folders = append(folders, path.Dir(name))
	}
	slices.Sort(folders)
	return slices.Compact(folders)
}

func functionsOf(sources ...*source) (functions []function) {
	for _, s := range sources {
		for _, decl := range s.syntax.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Body != nil {
				functions = append(functions, function{s, f})
			}
		}
	}
	return functions
}

func (s *source) between(start, end token.Pos) span {
	return span{s, s.lines.Offset(start), s.lines.Offset(end)}
}

func (s *source) spanOf(n ast.Node) span { return s.between(n.Pos(), n.End()) }

// code returns the text of n on one line.
func (s *source) code(n ast.Node) string { return oneLine(s.spanOf(n).String()) }

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func (s span) String() string { return s.text[s.start:s.end] }

func (s span) line() int { return s.lines.Line(s.lines.Pos(s.start)) }

func (s span) firstLine() string {
	line, _, _ := strings.Cut(strings.TrimLeft(s.String(), "{ \t\n"), "\n")
	return oneLine(line)
}

func (s span) holds(in *source, offset int) bool {
	return s.source == in && s.start <= offset && offset < s.end
}

// key names f as in "restart.go supervisor.retry".
func (f function) key() string {
	if f.Recv == nil {
		return f.name + " " + f.Name.Name
	}
	receiver, _, _ := strings.Cut(strings.TrimPrefix(f.code(f.Recv.List[0].Type), "*"), "[")
	return f.name + " " + receiver + "." + f.Name.Name
}

// partKeys names the parts of one function by their code, so that a name outlives changes around it.
type partKeys struct {
	function
	used map[string]int
}

func (f function) partKeys() partKeys { return partKeys{f, map[string]int{}} }

func (k partKeys) next(code string) string {
	if k.used[code]++; k.used[code] > 1 {
		code = fmt.Sprintf("%s #%d", code, k.used[code])
	}
	return k.key() + ": " + code
}

func TestEachFileOfSupIsEitherCoreOrNot(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(repository, "sup/*.go"))
	must(t, err)
	for _, file := range files {
		name := filepath.Base(file)
		other := slices.ContainsFunc(otherFiles, func(pattern string) bool {
			matches, err := filepath.Match(pattern, name)
			must(t, err)
			return matches
		})
		if other == slices.Contains(coreFiles, name) {
			t.Errorf("sup/%s must be in either coreFiles or otherFiles: choose by what it does", name)
		}
	}
}
