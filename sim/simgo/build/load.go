package build

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

const simPath = "github.com/supsim/supsim/sim"

type builder struct {
	Target
	env         map[string]string // of the go command
	cache, work string
	overlay     map[string]string
	pruned      map[string]bool // folders of the cache
	goroot      string          // a copy of GOROOT, if the build needs one

	given string // the folder as the user wrote it
	root  *packages.Package
	roots []*packages.Package // with tests, there are several
}

// settings is what of `go env` decides a build.
var settings = []string{
	"GOVERSION", "GOROOT", "GOOS", "GOARCH", "GOFLAGS", "GOEXPERIMENT", "CGO_ENABLED", "CC", "CGO_CFLAGS", "CGO_LDFLAGS",
	"GOMOD", "GOWORK", "GOMODCACHE",
}

func newBuilder(ctx context.Context, target Target) (*builder, error) {
	b := &builder{Target: target, given: target.Dir, overlay: map[string]string{}, pruned: map[string]bool{}}
	var err error
	if !filepath.IsAbs(b.Dir) {
		b.Dir = filepath.Join(b.WorkDir, b.Dir)
	}
	if b.Dir, err = filepath.Abs(b.Dir); err != nil {
		return nil, err
	}
	if info, err := os.Stat(b.Dir); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("%s is no folder; give that of a Go package, such as . or ./simtest", b.given)
	}
	out, err := b.goCommand(ctx, append([]string{"env", "-json"}, settings...)...)
	if err == nil {
		err = json.Unmarshal(out, &b.env)
	}
	if err != nil {
		return nil, err
	}
	if b.env["GOWORK"] == "off" {
		b.env["GOWORK"] = ""
	}
	if b.env["GOWORK"] == "" && cmp.Or(b.env["GOMOD"], os.DevNull) == os.DevNull {
		return nil, fmt.Errorf("the current folder is in no Go module; run this in the module that holds %s", b.given)
	}
	if strings.Contains(b.env["GOFLAGS"], "-mod=mod") {
		b.Flags = append(slices.Clip(b.Flags), "-mod=readonly") // or the go command might edit go.mod
	}
	if b.cache, err = cacheDir(); err != nil {
		return nil, err
	}
	return b, b.load(ctx, false)
}

// load lists the packages. To have their types it must compile them, which is slow the first time.
func (b *builder) load(ctx context.Context, compile bool) (err error) {
	config := &packages.Config{
		Context: ctx, Dir: b.WorkDir, Tests: b.Main == "", BuildFlags: b.Flags,
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedEmbedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule,
	}
	if compile {
		config.Mode |= packages.NeedExportFile
	}
	if b.roots, err = packages.Load(config, b.Dir); err != nil {
		return fmt.Errorf("loading %s: %w", b.given, err)
	}
	var complaints []string
	for p := range packages.Postorder(b.roots) {
		for _, e := range p.Errors {
			complaints = append(complaints, strings.TrimPrefix(e.Error(), "-: "))
		}
	}
	if len(complaints) > 0 {
		return fmt.Errorf("%s does not build as a package of the current module:\n%s", b.given, strings.Join(slices.Compact(complaints), "\n"))
	}
	b.roots = slices.DeleteFunc(b.roots, func(p *packages.Package) bool { return p.Name == "main" && strings.HasSuffix(p.ID, ".test") })
	if len(b.roots) == 0 {
		return fmt.Errorf("%s holds no Go package", b.given)
	}
	if b.root = b.roots[0]; b.Main == "" {
		return nil
	}
	return b.checkRoot()
}

func (b *builder) checkRoot() error {
	if b.root.Module == nil || !b.root.Module.Main {
		return fmt.Errorf("%s is no package of the current module; run this in the module that holds it", b.given)
	}
	if b.root.Name == "main" {
		return fmt.Errorf("%s is a command, which cannot be imported; move the code under test to a package of its own", b.given)
	}
	return nil
}

// skips reports whether a package stays as it is, or is left to rewriteStandard. The simulator itself always stays.
func (b *builder) skips(p *packages.Package) bool {
	return p.Module == nil || p.Module.Path == "golang.org/x/sys" || strings.HasPrefix(p.PkgPath+"/", simPath+"/") ||
		b.Skip != nil && b.Skip(p)
}

// toRewrite lists the roots and Also, and what they import through packages that are not skipped.
func (b *builder) toRewrite() []*packages.Package {
	found := map[string]*packages.Package{}
	var visit func(*packages.Package, bool)
	visit = func(p *packages.Package, chosen bool) {
		chosen = chosen || !b.skips(p)
		if chosen && found[p.ID] == nil {
			found[p.ID] = p
			for _, imported := range p.Imports {
				visit(imported, false)
			}
		}
	}
	for _, root := range b.roots {
		visit(root, true)
	}
	for p := range packages.Postorder(b.roots) {
		if slices.Contains(b.Also, p.PkgPath) {
			visit(p, true)
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b *packages.Package) int { return cmp.Compare(a.ID, b.ID) })
}
