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

	if packageLevel {
		if substitute := f.substitute(path, object); substitute != "" {
			if path != f.Types.Path() {
				f.trailer[fmt.Sprintf(keepImport[path], strings.TrimSuffix(original(), id.Name))] = true
			}
			return substitute, true
		}
	}
	switch object := object.(type) {
	case *types.Func:
		if path == "sync" && strings.HasPrefix(id.Name, "Try") {
			f.trailer["var _ = _simgo.TriesLocks()"] = true
		}
		if path == "flag" && packageLevel && f.body != nil { // a run may define flags, which the next would find taken
			qualifier := strings.TrimSuffix(original(), id.Name)
			return fmt.Sprintf("_simgo.Using(%s, &%sCommandLine, %q)", original(), qualifier, "flag.CommandLine"), true
		}
		if path == "time" && !f.trusted && !packageLevel && (strings.HasPrefix(id.Name, "Unix") || id.Name == "Nanosecond") {
			f.trailer["var _ = _simgo.CountsTime()"] = true
		}
		if f.trusted && quiet.MatchString(object.FullName()) {
			return original() + "Quietly", true
		}
		guard, what := guardOf(object), object.FullName()+" at "+f.place(f.Types.Path(), id.Pos())
		if f.trusted && object.FullName() == "os.Getenv" { // it reads only its own settings, such as GODEBUG
			guard = ""
		}
		if guard != "" && f.called[e] || strings.HasPrefix(guard, "Guard") {
			return fmt.Sprintf("_simgo.%s(%s, %q)", guard, original(), what), true
		} else if guard != "" {
			return fmt.Sprintf("_simgo.OnCall(%s, _simgo.%s, %q)", original(), guard, what), true
		}
	case *types.Var:
		if packageLevel && f.body != nil && (f.rewritten[path] || path == "flag") {
			return fmt.Sprintf("(*_simgo.Global(&%s, %q))", original(), id.Name+" at "+f.place(path, object.Pos())), true
		}
	}
	return "", false
}

// substitute returns what stands for a package-level object in this file, or "".
func (f *file) substitute(path string, object types.Object) string {
	name := object.Name()
	switch {
	case path == "io" && f.Types.Path() == "io": // the pipe is on its way out of the package
		if object.Exported() && !f.isOfPipe(object) {
			f.imports["_simgoIO"] = "io"
			return "_simgoIO." + name
		}
	case f.isOfPipe(object):
		f.imports["_simgoPipe"] = pipeHome
		return "_simgoPipe." + name
	case f.trusted && path == "os" && name == "Exit":
		return "_simgo.ExitAfterLogging"
	case substituteFor(path, object) != "":
		return "_simgo." + substituteFor(path, object)
	}
	return ""
}

// pastDeadline rewrites time.Now().After(deadline) in the standard library, which so asks whether a timer has fired.
// A real clock has moved on by then, while the virtual one stands at the deadline.
func (f *file) pastDeadline(call *ast.CallExpr) (string, bool) {
	if !f.trusted || types.ExprString(call.Fun) != "time.Now().After" {
		return "", false
	}
	return "(" + f.text(call.Fun.(*ast.SelectorExpr).X) + ".Compare(" + f.texts(call.Args) + ") >= 0)", true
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
