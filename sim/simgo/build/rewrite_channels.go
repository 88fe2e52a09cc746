package build

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

func (f *file) receive(e *ast.UnaryExpr) (string, bool) {
	if e.Op != token.ARROW {
		return "", false
	}
	function := "_simgo.Receive("
	if results, ok := f.Info.TypeOf(e).(*types.Tuple); ok {
		if function = "_simgo.Receive2("; !is[*types.Basic](types.Unalias(results.At(1).Type())) {
			function = "<-_simgo.Relay("
		}
	}
	return function + f.text(e.X) + ")", true
}

// builtin rewrites close, and len of a channel.
func (f *file) builtin(call *ast.CallExpr) (string, bool) {
	switch name := f.builtinName(call); {
	case name == "close":
		return "_simgo.Close(" + f.text(call.Args[0]) + ")", true
	case name == "len" && is[*types.Chan](f.underlying(call.Args[0])):
		return "len(_simgo.Observe(" + f.text(call.Args[0]) + "))", true
	}
	return "", false
}

func (f *file) builtinName(call *ast.CallExpr) string {
	if id, ok := ast.Unparen(call.Fun).(*ast.Ident); ok {
		if builtin, ok := f.Info.Uses[id].(*types.Builtin); ok {
			return builtin.Name()
		}
	}
	return ""
}

// selectStatement makes a switch, in which break and labels mean the same.
func (f *file) selectStatement(s *ast.SelectStmt) string {
	var names, cases []string
	var body strings.Builder
	hasDefault := false
	for _, clause := range s.Body.List {
		clause := clause.(*ast.CommClause)
		if clause.Comm == nil {
			hasDefault = true
			body.WriteString("default:")
		} else {
			name := fmt.Sprintf("_simgo%d", len(cases))
			made, assignment := f.selectCase(clause.Comm, name)
			fmt.Fprintf(&body, "case %d: %s", len(cases), assignment)
			names, cases = append(names, name), append(cases, made)
		}
		for _, statement := range clause.Body {
			body.WriteString(f.text(statement) + ";")
		}
	}
	if !hasDefault { // without it, the switch could not end a function
		body.WriteString(`default: panic("unreachable")`)
	}
	var setup string
	if len(cases) > 0 {
		setup = strings.Join(names, ", ") + " := " + strings.Join(cases, ", ") + ";"
	}
	return fmt.Sprintf("switch %s%s_simgo.Select(%s, %s) {%s}",
		setup, f.mark(s.Pos()), map[bool]string{true: "0 == 0", false: "0 != 0"}[hasDefault], strings.Join(names, ", "), &body)
}

// selectCase returns the expression that makes a case, and the statement that takes its results from name.
func (f *file) selectCase(comm ast.Stmt, name string) (made, assignment string) {
	from := func(e ast.Expr) string { return "_simgo.From(" + f.text(ast.Unparen(e).(*ast.UnaryExpr).X) + ")" }
	switch comm := comm.(type) {
	case *ast.SendStmt:
		return "_simgo.To(" + f.text(comm.Chan) + ").Case(" + f.text(comm.Value) + ")", ""
	case *ast.AssignStmt:
		results := name + ".Value"
		if len(comm.Lhs) == 2 {
			results += ", " + untyped(name+".OK()")
		}
		f.findAddedKeys(comm)
		return from(comm.Rhs[0]), fmt.Sprintf("%s %s %s;", f.texts(comm.Lhs), comm.Tok, results)
	}
	return from(comm.(*ast.ExprStmt).X), ""
}

// untyped lets a bool be assigned to any type of bool. It uses no name, as a package may have its own true.
func untyped(b string) string { return "(" + b + " == (0 == 0))" }
