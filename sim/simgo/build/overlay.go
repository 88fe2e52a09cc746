package build

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/tools/go/packages"
)

// rewrite lays the rewritten files over the originals. The go command allows no overlay in the module cache,
// so a module from there is copied, and the copy is named in an overlay of go.mod or go.work.
func (b *builder) rewrite(ctx context.Context) error {
	list, chosen := b.toRewrite(), map[string]bool{}
	if err := b.copyToolchain(); err != nil {
		return err
	}
	if err := b.rewriteStandard(ctx, list, chosen); err != nil {
		return err
	}
	list = slices.DeleteFunc(list, func(p *packages.Package) bool { return p.Module == nil })
	for _, p := range list {
		chosen[p.PkgPath] = true
	}
	copies := map[string]string{} // by the module's path
	for _, p := range list {
		c, err := b.check(p)
		if err != nil {
			return err
		}
		shared := within(p.Module.Dir, b.env["GOMODCACHE"])
		if shared {
			if copies[p.Module.Path], err = b.copyModule(p.Module); err != nil {
				return err
			}
		}
		for i, path := range p.GoFiles {
			if shared {
				path = copies[p.Module.Path] + strings.TrimPrefix(path, p.Module.Dir)
			}
			if b.overlay[path] != "" { // a package and its variant for tests share files
				continue
			}
			if err := b.replace(path, rewriteFile(c, i, chosen)); err != nil {
				return err
			}
		}
	}
	return b.useCopies(copies)
}

// copyModule returns the folder of an unchanged copy, which all builds share.
func (b *builder) copyModule(m *packages.Module) (string, error) {
	dir := filepath.Join(b.cache, "modules", fmt.Sprintf("%s-%.16s", filepath.Base(m.Dir), hashOf(m.Dir)))
	if touch(dir) {
		return dir, nil
	}
	draft := filepath.Join(b.work, filepath.Base(dir))
	definition, err := os.ReadFile(m.GoMod) // an old module has none of its own
	if err != nil {
		return "", err
	}
	if err := cmp.Or(os.CopyFS(draft, os.DirFS(m.Dir)), os.WriteFile(filepath.Join(draft, "go.mod"), definition, 0o666)); err != nil {
		return "", cacheError(err)
	}
	return dir, b.keep(draft, dir)
}

// copyToolchain copies a release of Go that the go command has downloaded, as that too lies in the module cache.
func (b *builder) copyToolchain() error {
	original := b.env["GOROOT"]
	if !within(original, b.env["GOMODCACHE"]) {
		return nil
	}
	if b.goroot = filepath.Join(b.cache, "modules", fmt.Sprintf("go-%.16s", hashOf(original))); touch(b.goroot) {
		return nil
	}
	draft := filepath.Join(b.work, "go")
	if err := os.CopyFS(draft, os.DirFS(original)); err != nil {
		return cacheError(err)
	}
	return b.keep(draft, b.goroot)
}

func within(path, dir string) bool {
	return strings.HasPrefix(path, filepath.Clean(dir)+string(filepath.Separator))
}

func (b *builder) useCopies(copies map[string]string) error {
	if len(copies) == 0 {
		return nil
	}
	path := cmp.Or(b.env["GOWORK"], b.env["GOMOD"])
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var syntax *modfile.FileSyntax
	var addReplace func(oldPath, oldVersion, newPath, newVersion string) error
	if b.env["GOWORK"] != "" {
		file, err := modfile.ParseWork(path, text, nil)
		if err != nil {
			return err
		}
		syntax, addReplace = file.Syntax, file.AddReplace
	} else {
		file, err := modfile.Parse(path, text, nil)
		if err != nil {
			return err
		}
		syntax, addReplace = file.Syntax, file.AddReplace
	}
	for _, module := range slices.Sorted(maps.Keys(copies)) {
		if err := addReplace(module, "", copies[module], ""); err != nil {
			return err
		}
	}
	syntax.Cleanup()
	return b.replace(path, modfile.Format(syntax))
}
