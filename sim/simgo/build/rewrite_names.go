package build

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"
)

// name rewrites e, which is id or ends in it, if that names something of the standard library, or a package-level variable.
func (f *file) name(e ast.Expr, id *ast.Ident) (string, bool) {
	object := f.Info.Uses[id]
	if object == nil || object.Pkg() == nil {
		return "", false
	}
	path, packageLevel := object.Pkg().Path(), object.Parent() == object.Pkg().Scope()
	original := func() string { return f.between(e.Pos(), id.End()) }
	if selector, ok := e.(*ast.SelectorExpr); ok && !packageLevel {
		original = func() string { return f.text(selector.X) + f.between(selector.X.End(), id.End()) }
	}

	if substitute := substituteFor(path, object); packageLevel && substitute != "" {
		qualifier := strings.TrimSuffix(original(), id.Name)
		f.trailer[fmt.Sprintf(keepImport[path], qualifier)] = true
		return "_simgo." + substitute, true
	}
	switch object := object.(type) {
	case *types.Func:
		if path == "sync" && strings.HasPrefix(id.Name, "Try") {
			f.trailer["var _ = _simgo.TriesLocks()"] = true
		}
		if guard := guardOf(object); guard != "" {
			return fmt.Sprintf("_simgo.%s(%s, %q)", guard, original(), object.FullName()+" at "+f.place(f.Types.Path(), id.Pos())), true
		}
	case *types.Var:
		if packageLevel && f.body != nil && f.rewritten[path] {
			return fmt.Sprintf("(*_simgo.Global(&%s, %q))", original(), id.Name+" at "+f.place(path, object.Pos())), true
		}
	}
	return "", false
}

// noteCgo names the first call into C of a function when that is entered, as a function of C cannot be wrapped.
func (f *file) noteCgo(body *ast.BlockStmt) (string, bool) {
	if body != f.body {
		return "", false
	}
	for n := range ast.Preorder(body) {
		if call, ok := n.(*ast.CallExpr); ok {
			if selector, ok := call.Fun.(*ast.SelectorExpr); ok && f.isC(selector.X) {
				what := "cgo: C." + selector.Sel.Name + " at " + f.place(f.Types.Path(), call.Pos())
				return fmt.Sprintf("{_simgo.Note(0, %q);%s%s}", what, f.mark(body.Pos()), f.inside(body)), true
			}
		}
	}
	return "", false
}

func (f *file) isC(e ast.Expr) bool {
	id, _ := e.(*ast.Ident)
	name, ok := f.Info.Uses[id].(*types.PkgName)
	return ok && name.Imported().Path() == "C"
}
