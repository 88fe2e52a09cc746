package mutants

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strings"
	"testing"
)

// source is a parsed file of package sup.
type source struct {
	name   string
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

// runsCommands reports whether a file of sup is about OS processes. Neither that code nor its tests take part,
// as a mutant could signal the wrong process, or leave one running.
func runsCommands(name string) bool { return strings.HasPrefix(name, "command") }

func loadSup(t *testing.T) (sources []*source) {
	t.Helper()
	for _, name := range supFiles(t, "GoFiles") {
		if !runsCommands(name) {
			text, err := readText(filepath.Join(repository, "sup", name))
			must(t, err)
			sources = append(sources, parseSource(t, name, text))
		}
	}
	return sources
}

// supFiles returns the file names in a field of go list.
func supFiles(t *testing.T, field string) []string {
	t.Helper()
	return strings.Fields(goTool(t, "list", "-f", `{{join .`+field+` " "}}`, "./sup"))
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
