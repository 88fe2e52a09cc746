package host_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/adapter"
)

// oldModule has no go.mod, so its language is Go 1.16: no generics, and one variable for all turns of a loop.
var oldModule = map[string]string{
	"old.go": "\ufeff//go:build !plan9\r\n// +build !plan9\r\n\r\n" + `package old // import "example.com/old"

import _ "embed"

//go:embed data/word.txt
var word string

func next(c chan int)int{return<-c}

func Check() {
	c, seen := make(chan int, 2), map[*int]bool{}
	go func() { c <- 1; c <- 2; close(c) }()
	for v := range c {
		seen[&v] = true
	}
	if len(seen) != 1 || word != "kept" {
		panic("its meaning has changed")
	}
}`,
	"data/word.txt": "kept",
}

const userLibrary = `package sim

import (
	"context"

	"example.com/old"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/inproc/suturelib"
)

type library struct{ inproc.Library }

func New() inproc.Library { return library{suturelib.New()} }

var also = func() {}

func (l library) Supervise(ctx context.Context, p *inproc.Process) error {
	old.Check()
	also()
	return l.Library.Supervise(ctx, p)
}
`

const userCgo = `package sim

// static int twice(int n) { return 2 * n; }
import "C"

func init() {
	also = func() {
		c := make(chan int)
		go func() { c <- int(C.twice(2)) }()
		if <-c != 4 {
			panic("C has failed")
		}
	}
}
`

func goCommand(t *testing.T, arguments ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "go", arguments...).CombinedOutput()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", arguments, err, out)
	}
	return strings.TrimSpace(string(out))
}

// inUserModule moves to a new module with a module cache of its own, which gets oldModule from a folder.
func inUserModule(t *testing.T) {
	root, err := filepath.Abs("../../..")
	check(t, err)
	var archive bytes.Buffer
	files := zip.NewWriter(&archive)
	for name, text := range oldModule {
		file, err := files.Create("example.com/old@v1.0.0/" + name)
		check(t, err)
		fmt.Fprint(file, text)
	}
	check(t, files.Close())
	proxy := t.TempDir()
	for name, text := range map[string]string{"zip": archive.String(), "mod": "module example.com/old\n", "info": `{"Version":"v1.0.0"}`} {
		write(t, proxy+"/example.com/old/@v/v1.0.0."+name, text)
	}
	url := func(dir string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(dir), "/") }
	t.Setenv("GOPROXY", url(proxy)+","+url(goCommand(t, "env", "GOMODCACHE")+"/cache/download"))
	t.Setenv("GOMODCACHE", t.TempDir())
	t.Setenv("GOFLAGS", "-modcacherw")
	t.Setenv("GOSUMDB", "off")
	t.Setenv("SUPSIM_CACHE", t.TempDir())

	t.Chdir(t.TempDir())
	write(t, "my module/go.mod", strings.Replace(read(t, root+"/go.mod"), "github.com/supsim/supsim", "user", 1)+
		fmt.Sprintf("require (\nexample.com/old v1.0.0\ngithub.com/supsim/supsim v0.0.0\n)\nreplace github.com/supsim/supsim => %q\n", root))
	write(t, "my module/internal/sim/sim.go", userLibrary)
	t.Chdir("my module")
	goCommand(t, "list", "-mod=mod", "-deps", "./...")
}

func contents(t *testing.T, dirs ...string) map[string]string {
	all := map[string]string{}
	for _, dir := range dirs {
		check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				all[path] = read(t, path)
			}
			return err
		}))
	}
	return all
}

func TestLongAnyKindOfModuleIsBuiltAndLeftAlone(t *testing.T) {
	long(t)
	inUserModule(t)
	play := func(t *testing.T) string {
		var log strings.Builder
		watched := []string{"..", os.Getenv("GOMODCACHE") + "/example.com", os.Getenv("GOMODCACHE") + "/github.com"}
		before := contents(t, watched...)
		i := openWith(t, adapter.GoLibrary{Dir: "internal/sim", Simulate: true, Log: func(line string) { log.WriteString(line + "\n") }})
		run, err := (&harness.Harness{Impl: i, VerifyDeterminism: true}).Play(t.Context(), withChildren(2), 1)
		if check(t, err); run.Verdict.Outcome != model.Conforms {
			t.Error(run.Report())
		}
		if !maps.Equal(before, contents(t, watched...)) {
			t.Error("the user's files have changed")
		}
		return log.String()
	}
	t.Run("plain", func(t *testing.T) {
		if first, second := play(t), play(t); !strings.Contains(first, "building") || second != "" {
			t.Errorf("it logged %q, and then %q", first, second)
		}
	})
	t.Run("cgo", func(t *testing.T) {
		if goCommand(t, "env", "CGO_ENABLED") != "1" && os.Getenv("CI") != "true" {
			t.Skip("this test needs a C compiler")
		}
		write(t, "internal/sim/c.go", userCgo)
		defer os.Remove("internal/sim/c.go")
		mustHold(t, play(t), "cgo: C.twice at user/internal/sim/c.go:9")
	})
	t.Run("workspace", func(t *testing.T) {
		write(t, "../go.work", "go 1.25.0\nuse \"./my module\"\n")
		defer os.Remove("../go.work")
		goCommand(t, "list", "-deps", "./...") // it may write go.work.sum
		mustHold(t, play(t), "building")
	})
	t.Run("vendor", func(t *testing.T) {
		goCommand(t, "mod", "vendor")
		mustHold(t, play(t), "building")
	})
}

func TestAWrongFolderIsExplained(t *testing.T) {
	for dir, want := range map[string]string{
		"nowhere":             "is no folder",
		"testdata":            "no Go files",
		"../../../cmd/simrun": "is a command",
		"../../../model":      "has no `func New() inproc.Library`",
		t.TempDir():           "as a package of the current module",
	} {
		_, err := adapter.GoLibrary{Dir: dir, Simulate: true}.Open(t.Context())
		mustHold(t, fmt.Sprint(err), want)
	}
}
