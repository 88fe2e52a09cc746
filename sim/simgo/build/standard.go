package build

// The standard library is rewritten as it is installed. A rule chooses the packages, so that a new release of Go
// needs no new list. Two kinds of package need more than rewriting:
//
//   - One that reaches the system has an edge: a file whose functions replace those of the same name.
//   - Package io cannot import simgo, which imports io. So its pipe is rewritten into io/ioutil, and used from there.

import (
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

const (
	testedReleases     = "Go 1.25 and 1.26"
	pipeFile, pipeHome = "pipe.go", "io/ioutil"
)

var edges = map[string]string{"net": "_edges/net.go", "crypto/internal/sysrand": "_edges/sysrand.go"}

// sealed matches the packages that stay as they are, whatever they do: those that speak to the runtime or to the system,
// the certified part of crypto, and gob, in which a simulated program is spoken to between its runs.
var sealed = anyOf(`(runtime|os|testing|plugin|encoding/gob)(/.*)?`, `crypto/internal/(fips140|entropy|boring).*`)

// rewriteStandard rewrites the standard packages that the given ones import, where the rule chooses them.
// It adds their paths to chosen.
func (b *builder) rewriteStandard(ctx context.Context, importers []*packages.Package, chosen map[string]bool) error {
	listing, err := b.goCommand(ctx, slices.Concat([]string{"list", "-deps"}, b.Flags, []string{runtimePath})...)
	if err != nil {
		return err
	}
	below := strings.Fields(string(listing)) // these cannot import simgo
	reached, found := map[*packages.Package]bool{}, []*packages.Package(nil)
	var visit func(*packages.Package)
	visit = func(p *packages.Package) {
		// The FIPS module is sealed, but leads to the source of random numbers.
		if reached[p] || p.Module != nil || sealed.MatchString(p.PkgPath) && !strings.HasPrefix(p.PkgPath, "crypto/") {
			return
		}
		reached[p] = true
		for _, path := range slices.Sorted(maps.Keys(p.Imports)) {
			visit(p.Imports[path])
		}
		if p.PkgPath == "io" || !slices.Contains(below, p.PkgPath) && !sealed.MatchString(p.PkgPath) {
			found = append(found, p)
		}
	}
	for _, p := range importers {
		visit(p)
		for _, imported := range p.Imports {
			visit(imported)
		}
	}
	for _, p := range found { // each comes after those that it imports
		files, err := b.cachedFiles(p, chosen)
		if err != nil {
			return err
		}
		for path, text := range files {
			chosen[p.PkgPath] = p.PkgPath != "io"
			if err := b.replace(path, []byte(text)); err != nil {
				return err
			}
		}
	}
	return nil
}

// cachedFiles is standardFiles, worked out once for each release of Go and of the rewriter.
func (b *builder) cachedFiles(p *packages.Package, chosen map[string]bool) (files map[string]string, err error) {
	// Whatever waits or reads the clock imports one of these.
	signs := []string{"sync", "time", "context", "math/rand", "math/rand/v2"}
	if !slices.ContainsFunc(signs, func(path string) bool { return p.Imports[path] != nil }) && edges[p.PkgPath] == "" && !b.isTested(p) {
		return nil, nil
	}
	entry := filepath.Join(b.cache, "standard", hashOf(fmt.Sprint(ownHash(), b.env["GOVERSION"], b.env["GOARCH"], p.GoFiles))[:24])
	if text, err := os.ReadFile(entry); err == nil && json.Unmarshal(text, &files) == nil {
		touch(entry)
		return files, nil
	}
	if files, err = b.standardFiles(p, chosen); err != nil {
		return nil, b.releaseError(p.PkgPath, err)
	}
	text, _ := json.Marshal(files) // strings always encode
	draft := filepath.Join(b.work, filepath.Base(entry))
	if err := os.WriteFile(draft, text, 0o666); err != nil {
		return nil, cacheError(err)
	}
	return files, b.keep(draft, entry)
}

func (b *builder) isTested(p *packages.Package) bool { return slices.Contains(b.roots, p) }

// standardFiles returns the new text of a package's files, by their paths, or none if the package stays as it is.
func (b *builder) standardFiles(p *packages.Package, chosen map[string]bool) (map[string]string, error) {
	c, err := b.check(p)
	if err != nil {
		return nil, err
	}
	dir, files := filepath.Dir(p.GoFiles[0]), map[string]string{}
	if p.PkgPath == "io" {
		i := slices.Index(p.GoFiles, filepath.Join(dir, pipeFile))
		if i < 0 {
			return nil, fmt.Errorf("it has no %s", pipeFile)
		}
		files[filepath.Join(filepath.Dir(dir), pipeHome, "simgo_"+pipeFile)] = string(rewriteFile(c, i, nil))
		return files, nil
	}
	if name := edges[p.PkgPath]; name != "" {
		edge, _ := ownSource.ReadFile(name) // it is embedded
		files[filepath.Join(dir, "simgo_edge.go")] = string(edge)
		if err := c.retire(edge); err != nil {
			return nil, err
		}
	} else if !c.needsSimulator() && !b.isTested(p) {
		return files, nil
	}
	chosen[p.PkgPath] = true
	for i, path := range p.GoFiles {
		files[path] = string(rewriteFile(c, i, chosen))
	}
	return files, nil
}

// needsSimulator is the rule: a package is rewritten if it starts goroutines, uses channels, reads the clock, draws
// random numbers, or declares a type that holds a lock. A lock in a package-level variable only guards a cache,
// as do sync.Once, sync.Map and sync.Pool, and no goroutine is switched while it holds one of those.
func (c *checked) needsSimulator() bool {
	uses := func(n ast.Node, matches func(path string, object types.Object) bool) bool {
		id, _ := n.(*ast.Ident)
		object := c.Info.Uses[id]
		return object != nil && object.Pkg() != nil && object.Parent() == object.Pkg().Scope() && matches(object.Pkg().Path(), object)
	}
	isLock := func(path string, object types.Object) bool {
		return path == "sync" && slices.Contains([]string{"Mutex", "RWMutex", "Cond", "WaitGroup"}, object.Name())
	}
	varies := func(path string, object types.Object) bool {
		return slices.Contains([]string{"time", "context", "math/rand", "math/rand/v2"}, path) && substituteFor(path, object) != "" ||
			c.isOfPipe(object)
	}
	for _, file := range c.files {
		var typeEnds token.Pos
		for n := range ast.Preorder(file) {
			if is[*ast.TypeSpec](n) {
				typeEnds = n.End()
			}
			if is[*ast.GoStmt](n) || is[*ast.ChanType](n) || is[*ast.SelectStmt](n) || uses(n, varies) || n.Pos() < typeEnds && uses(n, isLock) {
				return true
			}
		}
	}
	return false
}

// isOfPipe reports whether a package-level object belongs to io's pipe. The error is left out, as it must stay one value.
func (c *checked) isOfPipe(object types.Object) bool {
	return object.Pkg().Path() == "io" && !is[*types.Var](object) && filepath.Base(c.Fset.Position(object.Pos()).Filename) == pipeFile
}

// retire gives the name _ to each function that an edge replaces. The edge's own functions have simgo in their names.
func (c *checked) retire(edge []byte) error {
	functions := func(files ...*ast.File) map[string]*ast.Ident {
		names := map[string]*ast.Ident{}
		for _, file := range files {
			for _, decl := range file.Decls {
				if function, ok := decl.(*ast.FuncDecl); ok && function.Recv != nil {
					names["("+types.ExprString(function.Recv.List[0].Type)+")."+function.Name.Name] = function.Name
				} else if ok {
					names[function.Name.Name] = function.Name
				}
			}
		}
		return names
	}
	syntax, err := parser.ParseFile(token.NewFileSet(), "", edge, parser.SkipObjectResolution)
	if err != nil {
		return err
	}
	originals := functions(c.files...)
	for _, name := range slices.Sorted(maps.Keys(functions(syntax))) {
		if name == "init" || strings.Contains(name, "simgo") {
			continue
		} else if originals[name] == nil {
			return fmt.Errorf("it has no function %s", name)
		}
		c.retired = append(c.retired, originals[name])
	}
	return nil
}

func (b *builder) releaseError(path string, err error) error {
	return fmt.Errorf("the simulator cannot handle package %s of %s on %s; it is made for %s, so use one of those, or a newer supsim:\n%w",
		path, b.env["GOVERSION"], b.env["GOOS"], testedReleases, err)
}
