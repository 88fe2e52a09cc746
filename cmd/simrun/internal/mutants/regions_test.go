package mutants

import (
	"go/ast"
	"strings"
	"testing"
)

// regions are parts of functions, by key.
type regions map[string]span

// regionsOf returns all that can be recorded as unreachable: a function, the body of an if, a for or a case,
// and the statements from one on to the end of their block.
func regionsOf(sources ...*source) regions {
	all := regions{}
	for _, f := range functionsOf(sources...) {
		all[f.key()] = f.spanOf(f.Body)
		keys := f.partKeys()
		branch := func(n ast.Node, body span) {
			heading := span{f.source, f.spanOf(n).start, body.start}
			all[keys.next(strings.TrimSuffix(oneLine(heading.String()), ":"))] = body
		}
		ast.Inspect(f.Body, func(node ast.Node) bool {
			switch n := node.(type) {
			case *ast.IfStmt:
				branch(n, f.spanOf(n.Body))
			case *ast.ForStmt:
				branch(n, f.spanOf(n.Body))
			case *ast.RangeStmt:
				branch(n, f.spanOf(n.Body))
			case *ast.CaseClause:
				branch(n, f.between(n.Colon+1, n.End()))
			}
			for _, statement := range statementsIn(node) {
				all[keys.next("from "+strings.TrimSuffix(f.spanOf(statement).firstLine(), " {"))] = f.between(statement.Pos(), node.End())
			}
			return true
		})
	}
	return all
}

func loadUnreachable(t *testing.T, core []*source) regions {
	t.Helper()
	all, unreachable := regionsOf(core...), regions{}
	for key := range loadReasons(t, unreachableFile, func(key string) bool { return all[key].source != nil }) {
		unreachable[key] = all[key]
	}
	return unreachable
}

// find returns the key of a region that holds an offset.
func (r regions) find(in *source, offset int) (key string, found bool) {
	for key, region := range r {
		if region.holds(in, offset) {
			return key, true
		}
	}
	return "", false
}

func TestRegionsAreNamedByTheirCode(t *testing.T) {
	all := regionsOf(parseSource(t, "a.go", `package a
func f(n int) {
	if n > 0 { a() }
	if n > 0 { b() }
	switch n {
	case 1, 2: c()
	}
	d()
	e()
}`))
	for key, want := range map[string]string{
		"a.go f: if n > 0":    "{ a() }",
		"a.go f: if n > 0 #2": "{ b() }",
		"a.go f: case 1, 2":   "c()",
		"a.go f: from d()":    "d() e() }",
	} {
		if region, ok := all[key]; !ok || oneLine(region.String()) != want {
			t.Errorf("%s is %v, want %s", key, region, want)
		}
	}
}
