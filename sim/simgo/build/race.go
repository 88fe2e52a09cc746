package build

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// prepareForRaces keeps the race detector out of the simulator, whose state all goroutines use in turns.
// With no inlining, its code cannot become part of a package that is instrumented.
func (b *builder) prepareForRaces() error {
	rewritten := b.toRewrite()
	for p := range packages.Postorder(b.roots) {
		if p.Module != nil && strings.HasPrefix(simPath, p.Module.Path+"/") && !slices.Contains(rewritten, p) {
			b.Flags = append(slices.Clip(b.Flags), "-gcflags="+p.PkgPath+"=-race=false -l")
		}
	}
	// Under the detector, Go's own sync.Pool drops a value at random, and else orders its users. So a call of fmt
	// would hide a race in one playing of a run, and not in the next. This has it drop every value.
	path := filepath.Join(b.env["GOROOT"], "src", "sync", "pool.go")
	source, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return b.replace(path, bytes.Replace(source, []byte("runtime_randn(4) == 0"), []byte("true"), 1))
}
