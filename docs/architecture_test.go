package docs

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/supsim/supsim/"

// layers lists the top-level folders of code, and what the source of each may import besides the standard library.
var layers = map[string][]string{
	"model":     {},
	"sim":       {"golang.org/x/mod", "golang.org/x/tools"},
	"sup":       {"github.com/benbjohnson/clock"},
	"faults":    {module + "model", "pgregory.net/rapid"},
	"scenarios": {module + "model", module + "sim", module + "sup", module + "faults", anyLibrary},
	"cmd":       {module + "model", module + "sim", module + "sup", module + "faults", module + "scenarios", anyLibrary},
}

const anyLibrary = "*"

// impure is what would let I/O, threads or chance into the model.
var impure = []string{"os", "io", "net", "sync", "context", "math/rand", "crypto/rand", "runtime", "unsafe", "syscall"}

func within(path, folder string) bool { return path == folder || strings.HasPrefix(path, folder+"/") }

func mayImport(layer, path string) bool {
	if first, _, _ := strings.Cut(path, "/"); !strings.Contains(first, ".") {
		return layer != "model" || !slices.ContainsFunc(impure, func(p string) bool { return within(path, p) })
	}
	return within(path, module+layer) || slices.ContainsFunc(layers[layer], func(allowed string) bool {
		return within(path, allowed) || allowed == anyLibrary && !strings.HasPrefix(path, module)
	})
}

// goFiles lists the project's Go files, relative to its root and with slashes.
func goFiles(t *testing.T) (files []string) {
	err := fs.WalkDir(os.DirFS(".."), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, ".go") {
			files = append(files, path)
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("found %d Go files: %v", len(files), err)
	}
	return files
}

func TestEachLayerImportsOnlyWhatItMay(t *testing.T) {
	for _, path := range goFiles(t) {
		layer, _, _ := strings.Cut(path, "/")
		if strings.HasSuffix(path, "_test.go") || strings.HasPrefix(layer, ".") || strings.Contains(path, "testdata/") {
			continue
		}
		if _, known := layers[layer]; !known {
			t.Errorf("%s is in no layer", path)
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join("..", path), nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			if imported, _ := strconv.Unquote(spec.Path.Value); !mayImport(layer, imported) {
				t.Errorf("%s may not import %s", path, imported)
			}
		}
	}
}

func TestTheImportRulesRefuseWhatTheyShould(t *testing.T) {
	for _, c := range [][2]string{
		{"sup", module + "model"}, {"model", module + "sup"}, {"sim", module + "sup/driver"}, {"model", "math/rand/v2"},
		{"faults", module + "sim"}, {"scenarios", module + "cmd/simrun"}, {"sup", "github.com/thejerf/suture/v4"},
	} {
		if mayImport(c[0], c[1]) {
			t.Errorf("%s may import %s", c[0], c[1])
		}
	}
}
