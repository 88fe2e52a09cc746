package build

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"slices"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

// checked is a package with its types. Unlike go/packages, this checks the files of a cgo package as they were written.
type checked struct {
	Fset    *token.FileSet
	Types   *types.Package
	Info    *types.Info
	files   []*ast.File
	sources [][]byte

	standard bool
	retired  []*ast.Ident // the names of the functions that an edge replaces
}

func (b *builder) check(p *packages.Package) (*checked, error) {
	c := &checked{standard: p.Module == nil, Fset: token.NewFileSet(), Info: &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}, FileVersions: map[*ast.File]string{},
	}}
	usesC := false
	for _, path := range p.GoFiles {
		source, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(c.Fset, path, source, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		c.files, c.sources = append(c.files, file), append(c.sources, source)
		usesC = usesC || slices.ContainsFunc(file.Imports, func(spec *ast.ImportSpec) bool { return spec.Path.Value == `"C"` })
	}
	config := types.Config{
		Importer: &importer{p, c.Fset, map[string]*types.Package{}}, Sizes: types.SizesFor("gc", b.env["GOARCH"]),
		FakeImportC: true, Error: func(error) {},
	}
	if !c.standard {
		config.GoVersion = "go" + cmp.Or(p.Module.GoVersion, "1.16") // what the go command assumes
	}
	var err error
	if c.Types, err = config.Check(p.PkgPath, c.Fset, c.files, c.Info); err != nil && !usesC {
		return nil, fmt.Errorf("%w; if the package builds, install supsim again with this version of Go", err)
	}
	return c, nil
}

// importer reads the types that the compiler has written.
type importer struct {
	of   *packages.Package
	fset *token.FileSet
	read map[string]*types.Package
}

func (i *importer) Import(path string) (*types.Package, error) {
	p := i.of.Imports[path]
	switch {
	case path == "unsafe":
		return types.Unsafe, nil
	case p == nil:
		return nil, fmt.Errorf("the go command does not list %s", path)
	case i.read[p.PkgPath] != nil && i.read[p.PkgPath].Complete():
		return i.read[p.PkgPath], nil
	}
	file, err := os.Open(p.ExportFile)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := gcexportdata.NewReader(file)
	if err != nil {
		return nil, err
	}
	return gcexportdata.Read(data, i.fset, i.read, p.PkgPath)
}
