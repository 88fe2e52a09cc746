package build

// The rewriter turns a Go file into one whose concurrency goes through package simgo.
//
// It edits the text, and keeps every expression at its file and line, so that stacks show the original.
// Channels keep their types, and only the operations on them change. Locks, atomics and timers change their types.

import (
	"fmt"
	"go/ast"
	"go/build/constraint"
	"go/token"
	"go/types"
	"go/version"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// runtimePath is the import path of the package that rewritten code calls.
const runtimePath = simPath + "/simgo"

// oldestVersion is the last with one variable for all iterations of a loop. It has generics, which the new code needs.
const oldestVersion = "go1.21"

// rewriteFile returns the new text of a package's ith file. The set holds the paths of all packages that are rewritten.
func rewriteFile(p *checked, i int, rewritten map[string]bool) []byte {
	syntax := p.files[i]
	f := &file{
		checked: p, rewritten: rewritten, source: slices.Clone(p.sources[i]), tokens: p.Fset.File(syntax.FileStart), trailer: map[string]bool{},
		added: map[ast.Expr]bool{}, called: map[ast.Expr]bool{}, imports: map[string]string{"_simgo": runtimePath},
	}
	f.trusted = p.standard && !strings.HasSuffix(f.tokens.Name(), "_test.go")
	var out strings.Builder
	if v := p.Info.FileVersions[syntax]; v != "" && version.Compare(v, oldestVersion) < 0 {
		f.dropConstraints(syntax)
		out.WriteString("//go:build " + oldestVersion + "\n\n")
	}
	fmt.Fprintf(&out, "//line %s:1:1\n", f.tokens.Name())
	name, path := syntax.Name.Name, p.Types.Path()
	if path == "io" {
		name, path = filepath.Base(pipeHome), pipeHome
	}
	out.WriteString(strings.TrimPrefix(f.between(syntax.FileStart, syntax.Name.Pos()), "\ufeff") + name)
	declarations := f.declarations(syntax)
	for _, name := range slices.Sorted(maps.Keys(f.imports)) {
		fmt.Fprintf(&out, "; import %s %q", name, f.imports[name])
	}
	fmt.Fprintf(&out, "%s\nvar _ = _simgo.Package(%q)\n", declarations, path)
	for _, line := range slices.Sorted(maps.Keys(f.trailer)) {
		out.WriteString(line + "\n")
	}
	return []byte(out.String())
}

func (f *file) declarations(syntax *ast.File) string {
	var out strings.Builder
	at := syntax.Name.End()
	for _, decl := range syntax.Decls {
		if f.body = nil; is[*ast.FuncDecl](decl) {
			f.body = decl.(*ast.FuncDecl).Body
		}
		out.WriteString(f.between(at, decl.Pos()) + f.inside(decl))
		at = decl.End()
	}
	return out.String() + f.between(at, syntax.FileEnd)
}

// file is the state of rewriting one.
type file struct {
	*checked
	rewritten map[string]bool
	source    []byte
	tokens    *token.File
	trailer   map[string]bool   // declarations for the end of the file
	imports   map[string]string // the paths of those that are added, by their names
	// The standard library is trusted not to spin, and to use its caches properly, so those need no switching points.
	trusted bool

	body   *ast.BlockStmt    // of the function that is being rewritten, or nil
	added  map[ast.Expr]bool // keys that are being added to a map
	called map[ast.Expr]bool // functions that are called where they are named
}

// dropConstraints blanks out the lines that chose the file for this build, as it can have only one.
func (f *file) dropConstraints(syntax *ast.File) {
	for _, group := range syntax.Comments {
		for _, c := range group.List {
			if c.Pos() < syntax.Package && (constraint.IsGoBuild(c.Text) || constraint.IsPlusBuild(c.Text)) {
				copy(f.source[f.tokens.Offset(c.Pos()):], strings.Repeat(" ", len(c.Text)))
			}
		}
	}
}

func (f *file) between(from, to token.Pos) string {
	return string(f.source[f.tokens.Offset(from):f.tokens.Offset(to)])
}

// mark says that the text after it stood at pos.
func (f *file) mark(pos token.Pos) string {
	at := f.tokens.Position(pos)
	return fmt.Sprintf(" /*line :%d:%d*/", at.Line, max(at.Column, 1))
}

// place spells a position in the package of that path, for people.
func (f *file) place(path string, pos token.Pos) string {
	at := f.Fset.Position(pos)
	return fmt.Sprintf("%s/%s:%d", path, filepath.Base(at.Filename), at.Line)
}

// text returns the new text of a node, to be put anywhere.
func (f *file) text(n ast.Node) string {
	if replaced, ok := f.replace(n); ok {
		return f.mark(n.Pos()) + replaced
	}
	return f.mark(n.Pos()) + f.inside(n)
}

func (f *file) texts(list []ast.Expr) string {
	parts := make([]string, len(list))
	for i, e := range list {
		parts[i] = f.text(e)
	}
	return strings.Join(parts, ", ")
}

// inside returns the text of a node, with all that is in it rewritten.
func (f *file) inside(parent ast.Node) string {
	var out strings.Builder
	at := parent.Pos()
	ast.Inspect(parent, func(n ast.Node) bool {
		if n == nil || n == parent {
			return !f.isConstant(n)
		}
		replaced, ok := f.replace(n)
		if ok {
			out.WriteString(f.between(at, n.Pos()) + " " + replaced + f.mark(n.End()))
			at = n.End()
		}
		return !ok && !f.isConstant(n)
	})
	return out.String() + f.between(at, parent.End())
}

// replace returns the new text of a node that has a rule of its own.
func (f *file) replace(n ast.Node) (string, bool) {
	if e, ok := n.(ast.Expr); ok && f.isConstant(e) {
		return "", false
	} else if ok && f.added[e] {
		delete(f.added, e)
		return "_simgo.Key(" + f.text(e) + ")", true
	}
	switch n := n.(type) {
	case *ast.Ident:
		if slices.Contains(f.retired, n) {
			return "_", true
		}
		return f.name(n, n)
	case *ast.SelectorExpr:
		return f.name(n, n.Sel)
	case *ast.FuncLit:
		defer func(outer *ast.BlockStmt) { f.body = outer }(f.body)
		f.body = n.Body
		return f.inside(n), true
	case *ast.BlockStmt:
		return f.noteCgo(n)
	case *ast.UnaryExpr:
		return f.receive(n)
	case *ast.CallExpr:
		f.called[n.Fun] = true
		if text, ok := f.pastDeadline(n); ok {
			return text, true
		}
		return f.builtin(n)
	case *ast.SendStmt:
		return "_simgo.To(" + f.text(n.Chan) + ").Send(" + f.text(n.Value) + ")", true
	case *ast.SelectStmt:
		return f.selectStatement(n), true
	case *ast.GoStmt:
		return f.goStatement(n), true
	case *ast.ForStmt:
		return f.loop(n, n.Body), true
	case *ast.RangeStmt:
		return f.rangeStatement(n), true
	case *ast.BranchStmt:
		return "_simgo.Loop(); " + f.between(n.Pos(), n.End()), n.Tok == token.GOTO && !f.trusted
	default:
		f.findAddedKeys(n)
	}
	return "", false
}

func (f *file) isConstant(n ast.Node) bool {
	e, ok := n.(ast.Expr)
	return ok && f.Info.Types[e].Value != nil
}

// underlying returns the underlying type of an expression. For a type parameter, that is one of its type set.
func (f *file) underlying(e ast.Expr) types.Type { return underlying(f.Info.TypeOf(e)) }

func underlying(t types.Type) types.Type {
	if param, ok := types.Unalias(t).(*types.TypeParam); ok {
		return firstTerm(param.Constraint())
	} else if t == nil {
		return nil
	}
	return t.Underlying()
}

func firstTerm(t types.Type) types.Type {
	switch t := t.Underlying().(type) {
	case *types.Union:
		return firstTerm(t.Term(0).Type())
	case *types.Interface:
		for embedded := range t.EmbeddedTypes() {
			if term := firstTerm(embedded); term != nil {
				return term
			}
		}
		return nil
	default:
		return t
	}
}

func is[T any](value any) bool {
	_, ok := value.(T)
	return ok
}
