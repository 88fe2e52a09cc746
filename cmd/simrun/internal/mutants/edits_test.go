package mutants

import (
	"fmt"
	"go/ast"
	"go/token"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// edit is a mechanical mutant: one span of a function, replaced.
type edit struct {
	name        string
	function    function
	at          span
	replacement string
}

var (
	swappedOperators = map[token.Token]token.Token{
		token.LSS: token.LEQ, token.LEQ: token.LSS, token.GTR: token.GEQ, token.GEQ: token.GTR,
		token.EQL: token.NEQ, token.NEQ: token.EQL, token.LAND: token.LOR, token.LOR: token.LAND,
		token.ADD: token.SUB, token.SUB: token.ADD, token.MUL: token.QUO, token.QUO: token.MUL,
		token.INC: token.DEC, token.DEC: token.INC, token.ADD_ASSIGN: token.SUB_ASSIGN, token.SUB_ASSIGN: token.ADD_ASSIGN,
	}
	swappedNames = map[string]string{"true": "false", "false": "true", "min": "max", "max": "min"}
)

// editsOf lists every edit, whether it builds or not.
func editsOf(sources ...*source) (edits []edit) {
	for _, f := range functionsOf(sources...) {
		e := editor{function: f, negated: map[ast.Node]bool{}}
		ast.Inspect(f.Body, e.visit)
		edits = append(edits, e.edits...)
	}
	return edits
}

// editor collects the edits of one function.
type editor struct {
	function
	negated map[ast.Node]bool // so that no condition is negated in two ways
	edits   []edit
}

func (e *editor) visit(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.IfStmt:
		e.negate(n.Cond)
	case *ast.ForStmt:
		e.negate(n.Cond)
	case *ast.SwitchStmt:
		if n.Tag == nil {
			for _, clause := range n.Body.List {
				e.negate(clause.(*ast.CaseClause).List...)
			}
		}
	case *ast.UnaryExpr:
		if n.Op == token.NOT && !e.negated[n] {
			e.replace(n, e.spanOf(n.X).String())
		}
	case *ast.BinaryExpr:
		if !e.negated[n] || n.Op != token.EQL && n.Op != token.NEQ {
			e.swap(n, n.Op, n.OpPos)
		}
	case *ast.IncDecStmt:
		e.swap(n, n.Tok, n.TokPos)
	case *ast.AssignStmt:
		e.swap(n, n.Tok, n.TokPos)
	case *ast.Ident:
		if other, ok := swappedNames[n.Name]; ok {
			e.replace(n, other)
		}
	}
	for _, statement := range statementsIn(node) {
		if droppable(statement) {
			e.add("drop "+e.code(statement), statement, "")
		}
	}
	return true
}

func statementsIn(node ast.Node) []ast.Stmt {
	switch n := node.(type) {
	case *ast.BlockStmt:
		return n.List
	case *ast.CaseClause:
		return n.Body
	}
	return nil
}

func droppable(statement ast.Stmt) bool {
	switch s := statement.(type) {
	case *ast.ExprStmt, *ast.IncDecStmt, *ast.DeferStmt, *ast.BranchStmt, *ast.ReturnStmt:
		return true
	case *ast.AssignStmt:
		return s.Tok != token.DEFINE
	}
	return false
}

func (e *editor) negate(conditions ...ast.Expr) {
	for _, c := range conditions {
		if c != nil {
			e.negated[c] = true
			e.add("negate "+e.code(c), c, "!("+e.spanOf(c).String()+")")
		}
	}
}

func (e *editor) swap(n ast.Node, op token.Token, at token.Pos) {
	other, ok := swappedOperators[op]
	if !ok {
		return
	}
	text := e.between(n.Pos(), at).String() + other.String() + e.between(at+token.Pos(len(op.String())), n.End()).String()
	if b, ok := n.(*ast.BinaryExpr); ok && op.Precedence() != other.Precedence() {
		// The operands must stay together as they were.
		text = "((" + e.spanOf(b.X).String() + ") " + other.String() + " (" + e.spanOf(b.Y).String() + "))"
		e.add(e.code(n)+" => "+e.code(b.X)+" "+other.String()+" "+e.code(b.Y), n, text)
		return
	}
	e.replace(n, text)
}

func (e *editor) replace(n ast.Node, text string) { e.add(e.code(n)+" => "+oneLine(text), n, text) }

func (e *editor) add(what string, n ast.Node, replacement string) {
	at := e.spanOf(n)
	e.edits = append(e.edits, edit{fmt.Sprintf("%s:%d: %s", e.name, at.line(), what), e.function, at, replacement})
}

// applyTo returns the text of a span that holds the edit, with the edit made.
func (e edit) applyTo(s span) string {
	return s.text[s.start:e.at.start] + e.replacement + s.text[e.at.end:s.end]
}

func TestEditsAreNamedByLineAndCode(t *testing.T) {
	s := parseSource(t, "a.go", `package a
func (q *queue[T]) f(n int) bool {
	if n == 0 { q.pop() }
	m := n + 1
	q.pop()
	return m < 9 && !q.full
}`)
	got := map[string]string{}
	for _, e := range editsOf(s) {
		got[e.name] = e.replacement
	}
	want := map[string]string{
		"a.go:3: negate n == 0":                        "!(n == 0)",
		"a.go:3: drop q.pop()":                         "",
		"a.go:5: drop q.pop()":                         "",
		"a.go:6: drop return m < 9 && !q.full":         "",
		"a.go:4: n + 1 => n - 1":                       "n - 1",
		"a.go:6: m < 9 => m <= 9":                      "m <= 9",
		"a.go:6: !q.full => q.full":                    "q.full",
		"a.go:6: m < 9 && !q.full => m < 9 || !q.full": "((m < 9) || (!q.full))",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
