package build

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"golang.org/x/tools/go/packages"
)

// ownSource tells the output of one version of the rewriter from another's.
//
//go:embed *.go _edges/*.go
var ownSource embed.FS

var ownHash = sync.OnceValue(func() string {
	h := sha256.New()
	_ = fs.WalkDir(ownSource, ".", func(path string, _ fs.DirEntry, _ error) error {
		text, _ := ownSource.ReadFile(path) // a folder has none
		h.Write(text)
		return nil
	})
	return string(h.Sum(nil))
})

func cacheDir() (string, error) {
	if dir := os.Getenv("SUPSIM_CACHE"); dir != "" {
		return filepath.Abs(dir)
	}
	dir, err := os.UserCacheDir()
	return filepath.Join(dir, "supsim"), cacheError(err)
}

func cacheError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; set SUPSIM_CACHE to a folder where builds can be kept", err)
}

func hashOf(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

// key is a hash of all that decides the program.
func (b *builder) key() (string, error) {
	h := sha256.New()
	fmt.Fprintln(h, b.Dir, b.Main, b.Flags, b.env, ownHash())
	if b.Rewrite {
		fmt.Fprintln(h, b.toRewrite())
	}
	files := []string{b.env["GOMOD"], b.env["GOWORK"]}
	for p := range packages.Postorder(b.roots) {
		if p.Module != nil {
			fmt.Fprintln(h, p.ID, p.Module.GoVersion)
			files = slices.Concat(files, p.GoFiles, p.OtherFiles, p.EmbedFiles)
		}
	}
	for _, path := range files {
		if path == "" {
			continue
		}
		text, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		fmt.Fprintln(h, path, len(text))
		h.Write(text)
	}
	return fmt.Sprintf("%.12x", h.Sum(nil)), nil
}

// keep moves a finished draft into the cache.
func (b *builder) keep(draft, entry string) error {
	if dir := filepath.Dir(entry); !b.pruned[dir] {
		b.pruned[dir] = true
		prune(dir)
	}
	err := os.MkdirAll(filepath.Dir(entry), 0o777)
	if err == nil {
		err = os.Rename(draft, entry)
	}
	if touch(entry) { // another process may have been faster
		return nil
	}
	return cacheError(err)
}

// touch reports whether an entry of the cache is there, and keeps it from being pruned.
func touch(path string) bool {
	_ = os.Chtimes(path, time.Now(), time.Now()) // a cache may be read-only
	_, err := os.Stat(path)
	return err == nil
}

// prune removes the entries that have not been used for long.
func prune(dir string) {
	const kept = 3 * 24 * time.Hour
	entries, _ := os.ReadDir(dir) // what cannot be pruned does no harm
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > kept {
			_ = os.RemoveAll(filepath.Join(dir, entry.Name()))
		}
	}
}
