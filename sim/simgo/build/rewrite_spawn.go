package build

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

// goStatement evaluates the function and its arguments, and leaves only the call to the new goroutine.
func (f *file) goStatement(s *ast.GoStmt) string {
	h := &hoister{file: f}
	function := "_simgo.Close"
	if f.builtinName(s.Call) != "close" {
		function = h.operand(s.Call.Fun)
	}
	arguments := make([]string, len(s.Call.Args))
	for i, argument := range s.Call.Args {
		arguments[i] = h.operand(argument)
	}
	list := strings.Join(arguments, ", ")
	if s.Call.Ellipsis.IsValid() {
		list += "..."
	}
	mark := f.mark(s.Pos())
	return fmt.Sprintf("{%s%s_simgo.Go(func() {%s(%s%s)})}", &h.statements, mark, function, mark, list)
}

// hoister moves operands into variables.
type hoister struct {
	*file
	statements strings.Builder
	variables  int
}

// operand returns what stands for e in the call. What gets its type from the call must stay there.
func (h *hoister) operand(e ast.Expr) string {
	if tv := h.Info.Types[e]; tv.Value != nil || tv.IsNil() || tv.IsBuiltin() || h.isDeclaredFunction(e) {
		return h.text(e)
	}
	switch e := e.(type) {
	case *ast.ParenExpr:
		return "(" + h.operand(e.X) + ")"
	case *ast.UnaryExpr:
		if h.isUntyped(e) {
			return e.Op.String() + " " + h.operand(e.X)
		}
	case *ast.BinaryExpr:
		if h.isUntyped(e) && is[*types.Basic](h.underlying(e)) && h.underlying(e).(*types.Basic).Info()&types.IsBoolean != 0 {
			return untyped(h.variable(e))
		} else if h.isUntyped(e) {
			return "(" + h.operand(e.X) + " " + e.Op.String() + " " + h.operand(e.Y) + ")"
		}
	}
	return h.variable(e)
}

func (h *hoister) variable(e ast.Expr) string {
	names := make([]string, 1)
	if results, ok := h.Info.TypeOf(e).(*types.Tuple); ok {
		names = make([]string, results.Len())
	}
	for i := range names {
		h.variables++
		names[i] = fmt.Sprintf("_simgoOperand%d", h.variables)
	}
	list := strings.Join(names, ", ")
	fmt.Fprintf(&h.statements, "%s := %s;", list, h.text(e))
	return list
}

// isUntyped reports whether e takes its type from where it stands, as a comparison does, or 1<<n.
func (f *file) isUntyped(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.BasicLit:
		return true
	case *ast.Ident, *ast.SelectorExpr:
		constant, ok := f.Info.Uses[nameOf(e)].(*types.Const)
		return ok && is[*types.Basic](constant.Type()) && constant.Type().(*types.Basic).Info()&types.IsUntyped != 0
	case *ast.UnaryExpr:
		return e.Op != token.ARROW && e.Op != token.AND && f.isUntyped(e.X)
	case *ast.BinaryExpr:
		shifts := e.Op == token.SHL || e.Op == token.SHR
		return e.Op.Precedence() == token.EQL.Precedence() || f.isUntyped(e.X) && (shifts || f.isUntyped(e.Y))
	}
	return false
}

// isDeclaredFunction reports whether e names a function, which may have type arguments to infer.
func (f *file) isDeclaredFunction(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.IndexExpr:
		return f.isDeclaredFunction(e.X)
	case *ast.IndexListExpr:
		return f.isDeclaredFunction(e.X)
	}
	function, ok := f.Info.Uses[nameOf(e)].(*types.Func)
	return ok && function.Signature().Recv() == nil
}

// nameOf returns the last name of x or x.y, or nil.
func nameOf(e ast.Expr) *ast.Ident {
	if selector, ok := e.(*ast.SelectorExpr); ok {
		return selector.Sel
	}
	id, _ := e.(*ast.Ident)
	return id
}
