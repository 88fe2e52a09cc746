//go:build unix

package document

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWriteReplacesTheWholeFileThroughALink(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "new", "file"), filepath.Join(dir, "link")
	must(t, WriteFile(path, []byte("old")))
	must(t, os.Chmod(path, 0o600))
	must(t, os.Symlink(path, link))
	reader, err := os.Open(path)
	must(t, err)
	defer reader.Close()

	must(t, WriteFile(link, []byte("new")))

	if seen, _ := io.ReadAll(reader); string(seen) != "old" {
		t.Errorf("an open reader saw %q, want the old content", seen)
	}
	if now, _ := os.ReadFile(path); string(now) != "new" {
		t.Errorf("the file holds %q", now)
	}
	info, err := os.Stat(path)
	must(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("the mode became %v", info.Mode())
	}
	if left, _ := os.ReadDir(filepath.Dir(path)); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
}

func TestErrorNamesThePath(t *testing.T) {
	dir := t.TempDir()
	must(t, WriteFile(filepath.Join(dir, "file"), nil))
	for _, path := range []string{dir, filepath.Join(dir, "file", "below")} {
		if err := WriteFile(path, nil); err == nil || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want an error that names %s", err, path)
		}
	}
}
