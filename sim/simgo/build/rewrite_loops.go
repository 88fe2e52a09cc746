package build

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
)

// loop keeps the head of a loop, and counts its iterations.
func (f *file) loop(s ast.Stmt, body *ast.BlockStmt) string {
	var head string
	at := s.Pos()
	ast.Inspect(s, func(n ast.Node) bool {
		if n != nil && n != s && n != body {
			head, at = head+f.between(at, n.Pos())+f.text(n)+f.mark(n.End()), n.End()
		}
		return n == s
	})
	return head + f.between(at, body.Pos()) + f.loopBody("", body)
}

func (f *file) loopBody(first string, body *ast.BlockStmt) string {
	if !f.trusted {
		first += " _simgo.Loop();"
	}
	return "{" + first + f.text(body) + "}"
}

// rangeStatement turns a range over a channel or a map into a loop of three clauses. That declares its variables
// in the same way: anew for each iteration, or before Go 1.22 once.
func (f *file) rangeStatement(s *ast.RangeStmt) string {
	begin, fields := "RangeMap", []string{"Key", "Value"}
	switch f.underlying(s.X).(type) {
	case *types.Map:
	case *types.Chan:
		begin, fields = "RangeChannel", []string{"Value"}
	default:
		f.addKey(s.Key)
		f.addKey(s.Value)
		return f.loop(s, s.Body)
	}
	declared, targets, values := "_simgoRange", "_", "0"
	for i, field := range fields {
		name, variable := "_", []ast.Expr{s.Key, s.Value}[i]
		if variable != nil {
			f.addKey(variable)
			text := f.text(variable)
			targets, values = targets+", "+text, values+", _simgoRange."+field
			if s.Tok == token.DEFINE {
				name = text
			}
		}
		declared += ", " + name
	}
	return fmt.Sprintf("for %s := _simgo.%s(%s);%s_simgoRange.Next(); %s",
		declared, begin, f.text(s.X), f.mark(s.Pos()), f.loopBody(targets+" = "+values+";", s.Body))
}

// findAddedKeys notes the keys that a node adds to maps, for when they are rewritten.
func (f *file) findAddedKeys(n ast.Node) {
	switch n := n.(type) {
	case *ast.AssignStmt:
		for _, target := range n.Lhs {
			f.addKey(target)
		}
	case *ast.IncDecStmt:
		f.addKey(n.X)
	case *ast.CompositeLit:
		if is[*types.Map](f.underlying(n)) {
			for _, element := range n.Elts {
				f.noteKey(element.(*ast.KeyValueExpr).Key)
			}
		}
	}
}

func (f *file) addKey(target ast.Expr) {
	if index, ok := ast.Unparen(target).(*ast.IndexExpr); ok && is[*types.Map](f.underlying(index.X)) {
		f.noteKey(index.Index)
	}
}

func (f *file) noteKey(key ast.Expr) {
	literal, ok := key.(*ast.CompositeLit)
	if !ok || literal.Type != nil {
		f.added[key] = !f.Info.Types[key].IsNil() && mayHoldPointer(f.Info.TypeOf(key))
		return
	}
	for _, element := range literal.Elts { // a literal without its type cannot be an argument
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			element = pair.Value
		}
		f.noteKey(element)
	}
}

func mayHoldPointer(t types.Type) bool {
	if t == nil {
		return false
	}
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Kind() == types.UnsafePointer
	case *types.Array:
		return mayHoldPointer(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			if mayHoldPointer(field.Type()) {
				return true
			}
		}
		return false
	}
	return true
}
