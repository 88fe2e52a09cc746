// Package build compiles a Go package or its tests, rewritten to run under package simgo, or as they are.
// It reads the user's module, and writes only to a cache.
package build

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// Target says what to build.
type Target struct {
	Dir     string   // of a package in the current module
	WorkDir string   // stands for the current folder, if it is set
	Flags   []string // for the go command, such as -tags

	// Main is the source of a main package, with %q for the import path of Dir. If it is empty, Dir's tests are built.
	Main string
	// Check, if set, may refuse the package before it is built. It is given Types, Fset and Imports.
	Check func(*packages.Package) error

	// Rewrite has the package rewritten, with all that it imports apart from x/sys,
	// and those packages of the standard library that have no need of it.
	Rewrite bool
	// Skip, if set, names further packages to leave as they are, with those that only they import.
	Skip func(*packages.Package) bool
	// Also lists import paths to rewrite even if only skipped packages import them.
	Also []string

	// Building, if set, is called unless an earlier build is reused.
	Building func()
}

// Build returns the path of the program, which it builds unless the cache has one from the same sources.
func (target Target) Build(ctx context.Context) (string, error) {
	b, err := newBuilder(ctx, target)
	if err != nil {
		return "", err
	}
	key, err := b.key()
	if err != nil {
		return "", err
	}
	program := filepath.Join(b.cache, "programs", key)
	if runtime.GOOS == "windows" {
		program += ".exe"
	}
	if touch(program) {
		return program, nil
	}
	if target.Building != nil {
		target.Building()
	}
	if err := os.MkdirAll(filepath.Dir(program), 0o777); err != nil {
		return "", cacheError(err)
	}
	prune(filepath.Dir(program))
	if b.work, err = os.MkdirTemp(filepath.Dir(program), "work"); err != nil {
		return "", cacheError(err)
	}
	defer os.RemoveAll(b.work)
	return program, b.build(ctx, program)
}

func (b *builder) build(ctx context.Context, program string) error {
	if err := b.load(ctx, true); err != nil {
		return err
	}
	if b.Check != nil {
		c, err := b.check(b.root)
		if err != nil {
			return err
		}
		b.root.Types, b.root.Fset = c.Types, c.Fset
		if err := b.Check(b.root); err != nil {
			return err
		}
	}
	command, built := []string{"test", "-c", "-vet=off"}, strings.TrimSuffix(b.root.PkgPath, "_test")
	if b.Main != "" {
		// From a folder below the package, its internal packages can be imported.
		command, built = []string{"build"}, filepath.Join(b.Dir, "supsim_host")
		if err := b.replace(filepath.Join(built, "main.go"), fmt.Appendf(nil, b.Main, b.root.PkgPath)); err != nil {
			return err
		}
	}
	if b.Rewrite {
		if err := b.rewrite(ctx); err != nil {
			return err
		}
	}
	if b.Rewrite && slices.Contains(b.Flags, "-race") {
		if err := b.prepareForRaces(); err != nil {
			return err
		}
	}
	overlay, output := filepath.Join(b.work, "overlay.json"), filepath.Join(b.work, "program")
	listing, _ := json.Marshal(struct{ Replace map[string]string }{b.overlay}) // strings always encode
	if err := os.WriteFile(overlay, listing, 0o666); err != nil {
		return cacheError(err)
	}
	command = append(append(command, b.Flags...), "-buildvcs=false", "-overlay", overlay, "-o", output, built)
	if _, err := b.goCommand(ctx, command...); err != nil && b.Rewrite {
		return b.rewrittenError(err)
	} else if err != nil {
		return err
	}
	if err := os.Rename(output, program); err != nil && !touch(program) {
		return cacheError(err)
	}
	return nil
}

// rewrittenError says whose fault it is that the rewritten code does not build.
func (b *builder) rewrittenError(err error) error {
	for p := range packages.Postorder(b.roots) {
		if p.Module == nil && strings.Contains(err.Error(), "# "+p.ID+"\n") {
			return b.releaseError(p.PkgPath, err)
		}
	}
	return fmt.Errorf("the rewritten code does not build; it may hand a lock, an atomic or a timer to code that is not rewritten:\n%w", err)
}

// replace has the build see content at path.
func (b *builder) replace(path string, content []byte) error {
	if b.goroot != "" && within(path, b.env["GOROOT"]) {
		original := filepath.Clean(b.env["GOROOT"])
		path, content = b.goroot+strings.TrimPrefix(path, original), bytes.Replace(content, []byte("//line "+original), []byte("//line "+b.goroot), 1)
	}
	b.overlay[path] = filepath.Join(b.work, fmt.Sprintf("%d-%s", len(b.overlay), filepath.Base(path)))
	return cacheError(os.WriteFile(b.overlay[path], content, 0o666))
}

func (b *builder) goCommand(ctx context.Context, arguments ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, "go", arguments...)
	if b.goroot != "" {
		cmd = exec.CommandContext(ctx, filepath.Join(b.goroot, "bin", "go"), arguments...)
		cmd.Env = append(os.Environ(), "GOROOT="+b.goroot, "GOTOOLCHAIN=local")
	}
	var complaint strings.Builder
	cmd.Dir, cmd.Stderr = b.WorkDir, &complaint
	out, err := cmd.Output()
	if err != nil && complaint.Len() > 0 {
		return nil, fmt.Errorf("go %s: %s", arguments[0], strings.TrimSpace(complaint.String()))
	} else if err != nil {
		return nil, fmt.Errorf("building needs the go command: %w", err)
	}
	return out, nil
}
