// Package build makes the program that hosts a Go library. It reads the user's module, and writes only to a cache.
package build

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// Target says what to build.
type Target struct {
	Dir     string // of a package in the current module
	WorkDir string // stands for the current folder, if it is set
	// Tests builds the package's tests. Otherwise the program hosts what the package's New returns.
	Tests   bool
	Rewrite bool
	Flags   []string // for the go command, such as -tags
	// Building, if set, is called unless an earlier build is reused.
	Building func()
}

// Program returns the path of the program, which it builds unless the cache has one from the same sources.
func Program(ctx context.Context, target Target) (string, error) {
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
	command, built := []string{"test", "-c", "-vet=off"}, strings.TrimSuffix(b.root.PkgPath, "_test")
	if !b.Tests {
		command, built = []string{"build"}, filepath.Join(b.Dir, "supsim_host")
		if err := b.addMain(built); err != nil {
			return err
		}
	}
	if b.Rewrite {
		if err := b.rewrite(); err != nil {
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
		return fmt.Errorf("the rewritten code does not build; it may hand a lock, an atomic or a timer to code that is not rewritten:\n%w", err)
	} else if err != nil {
		return err
	}
	if err := os.Rename(output, program); err != nil && !touch(program) {
		return cacheError(err)
	}
	return nil
}

const mainSource = `package main

import (
	library %q
	%q
)

func main() { inproc.Host(library.New) }
`

// addMain puts the main package below the library's, from where internal packages can be imported.
func (b *builder) addMain(dir string) error {
	if err := b.checkNew(); err != nil {
		return err
	}
	return b.replace(filepath.Join(dir, "main.go"), fmt.Appendf(nil, mainSource, b.root.PkgPath, inproc))
}

// replace has the build see content at path.
func (b *builder) replace(path string, content []byte) error {
	b.overlay[path] = filepath.Join(b.work, fmt.Sprintf("%d-%s", len(b.overlay), filepath.Base(path)))
	return cacheError(os.WriteFile(b.overlay[path], content, 0o666))
}

func (b *builder) goCommand(ctx context.Context, arguments ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, "go", arguments...)
	var complaint strings.Builder
	cmd.Dir, cmd.Stderr = b.WorkDir, &complaint
	out, err := cmd.Output()
	if err != nil && complaint.Len() > 0 {
		return nil, fmt.Errorf("go %s: %s", arguments[0], strings.TrimSpace(complaint.String()))
	} else if err != nil {
		return nil, fmt.Errorf("a Go library is built by the go command: %w", err)
	}
	return out, nil
}
