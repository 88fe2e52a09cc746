package build

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

func TestAReleaseThatAnEdgeDoesNotFitIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rand.go")
	if err := os.WriteFile(path, []byte("package sysrand\n\nfunc Fill([]byte) {}\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	b := &builder{cache: t.TempDir(), env: map[string]string{"GOVERSION": "go1.99", "GOOS": "linux", "GOARCH": "amd64"}}
	p := &packages.Package{PkgPath: "crypto/internal/sysrand", GoFiles: []string{path}}
	_, err := b.cachedFiles(p, map[string]bool{})
	for _, want := range []string{"cannot handle package crypto/internal/sysrand of go1.99", testedReleases, "no function Read"} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q is not in: %v", want, err)
		}
	}
}
