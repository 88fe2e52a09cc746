package shipping_test

import (
	"archive/zip"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// documented returns the block of docs/install.md that holds a phrase.
func documented(t *testing.T, phrase string) string {
	t.Helper()
	for i, part := range strings.Split(read(t, checkout, "docs/install.md"), "```") {
		if _, block, _ := strings.Cut(part, "\n"); i%2 == 1 && strings.Contains(block, phrase) {
			return block
		}
	}
	t.Fatalf("docs/install.md has no command with %q", phrase)
	return ""
}

// newUser commits the work tree to a new repository, and returns the shell of someone who has its address in $URL.
// Git may only read files, and Go gets other modules from this machine's cache, or else from its proxies.
func newUser(t *testing.T) shell {
	home := t.TempDir()
	sh := shell{dir: checkout}
	proxies := strings.FieldsFunc(sh.run(t, `echo -n "file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY)"`), func(r rune) bool { return r == ',' || r == '|' })
	sh = sh.with(
		"GOPROXY="+strings.Join(slices.DeleteFunc(proxies, func(proxy string) bool { return proxy == "direct" }), ","),
		"GOMODCACHE="+home+"/modules", "GOFLAGS=-modcacherw", "GOSUMDB=off", "GOWORK=off", "GOTOOLCHAIN=local",
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_NOSYSTEM=1", "GIT_CONFIG_GLOBAL="+home+"/gitconfig",
		"REPO="+home+"/supsim.git", "URL=file://"+home+"/supsim.git", "CLONE="+home+"/clone",
	)
	sh.run(t, `
		git init --quiet --bare --initial-branch main "$REPO"
		git --git-dir "$REPO" --work-tree . add .
		git --git-dir "$REPO" --work-tree . -c user.name=test -c user.email=test@example.invalid commit --quiet -m test
		git clone --quiet "$URL" "$CLONE"`)
	return sh.in(home + "/clone")
}

// works tries the simrun in bin from an empty folder, and returns what it says of its version.
func works(t *testing.T, bin string) string {
	t.Helper()
	sh := shell{dir: t.TempDir()}.finding(bin)
	simrun := filepath.Join(bin, "simrun")
	sh.run(t, documented(t, "simrun --version"))
	suite, err := filepath.Glob(filepath.Join(checkout, "scenarios/suite/*.yaml"))
	must(t, err)
	var result struct{ Runs int }
	report, _ := sh.exits(t, 0, simrun, "conform", "--runs", "0", "--json")
	must(t, json.Unmarshal([]byte(report), &result))
	if len(suite) == 0 || result.Runs < len(suite) {
		t.Errorf("%d runs cannot hold a suite of %d scenarios", result.Runs, len(suite))
	}
	sh.exits(t, 1, simrun, "search", "--impl", "broken:rest-for-all", "--seed", "1", "--fail-fast", "--out", "found")
	sh.run(t, `grep -q 'class Timeline' found/*.html`)
	version, _ := sh.exits(t, 0, simrun, "--version")
	return version
}

// newModule returns a shell in a module whose tests use sup and suptest, and which requires nothing yet.
func newModule(t *testing.T, sh shell) shell {
	sh = sh.in(t.TempDir())
	must(t, os.CopyFS(sh.dir, os.DirFS("testdata/service")))
	sh.run(t, "go mod init example.invalid/service")
	return sh
}

func passesItsTests(t *testing.T, sh shell) {
	t.Helper()
	if report := sh.run(t, "go test -v ./..."); strings.Count(report, "--- PASS: Test") < 2 {
		t.Errorf("the module's tests did not run:\n%s", report)
	}
}

func TestLongInstall(t *testing.T) {
	long(t)
	need(t, "bash", "git", "tar", "zip", "shasum")
	user := newUser(t)
	t.Run("from a clone", func(t *testing.T) {
		bin := t.TempDir()
		user.with("GOBIN="+bin).run(t, documented(t, "go install ./cmd/simrun"))
		works(t, bin)
	})
	t.Run("from a git URL", func(t *testing.T) {
		bin := t.TempDir()
		user.in(t.TempDir()).with("GOBIN="+bin).run(t, documented(t, "insteadOf")+documented(t, "simrun@main"))
		commit := user.run(t, "git rev-parse HEAD")[:12]
		if version := works(t, bin); !strings.Contains(version, commit) {
			t.Errorf("%q does not name the commit %s", version, commit)
		}
	})
	t.Run("libraries from a git URL", func(t *testing.T) {
		module := newModule(t, user)
		module.run(t, documented(t, "insteadOf")+documented(t, "go get"))
		passesItsTests(t, module)
	})
	t.Run("libraries from a clone", func(t *testing.T) {
		module := newModule(t, user)
		module.run(t, documented(t, "go mod edit"))
		passesItsTests(t, module)
	})
	t.Run("from an archive", func(t *testing.T) { installsFromArchives(t, user) })
}

func installsFromArchives(t *testing.T, user shell) {
	// Each target compiles the standard library anew, so this builds one for each system.
	host := runtime.GOOS + "/" + runtime.GOARCH
	targets := slices.Compact(slices.Sorted(slices.Values([]string{host, "darwin/arm64", "windows/amd64"})))
	user.run(t, strings.TrimSpace(documented(t, ".release/build"))+" "+strings.Join(targets, " "))
	dist := user.in(filepath.Join(user.dir, "dist/v0.1.0"))
	if sums := dist.run(t, "shasum -a 256 --check SHA256SUMS"); strings.Count(sums, ": OK") != len(targets) {
		t.Errorf("the checksums of %q are:\n%s", targets, sums)
	}

	bin := t.TempDir()
	dist.with("BIN="+bin, "TARGET="+strings.ReplaceAll(host, "/", "_")).run(t, documented(t, "tar -xzf"))
	if version := works(t, bin); !strings.Contains(version, "v0.1.0") {
		t.Errorf("the version is %q", version)
	}

	if mac := dist.run(t, "tar -xzOf simrun_v0.1.0_darwin_arm64.tar.gz simrun_v0.1.0_darwin_arm64/simrun"); !strings.HasPrefix(mac, "\xcf\xfa\xed\xfe") {
		t.Error("the archive for macOS holds no Mach-O program")
	}
	windows, err := zip.OpenReader(filepath.Join(dist.dir, "simrun_v0.1.0_windows_amd64.zip"))
	must(t, err)
	defer windows.Close()
	for name, want := range map[string]string{"simrun.exe": "cannot be run in DOS mode", "LICENSE": "MIT", "NOTICES": "spf13/cobra\n\n", "docs/install.md": "# Installing"} {
		if data, err := fs.ReadFile(windows, "simrun_v0.1.0_windows_amd64/"+name); !strings.Contains(string(data), want) {
			t.Errorf("%s in the archive for Windows lacks %q (%v)", name, want, err)
		}
	}

	// The libraries, and whatever else simrun does not import, must compile there too.
	user.run(t, `export CGO_ENABLED=0
		GOOS=darwin GOARCH=arm64 go build -trimpath ./...
		GOOS=windows GOARCH=amd64 go build -trimpath ./...`)
}

func TestReleaseRefusesBadArguments(t *testing.T) {
	need(t, "bash")
	sh := shell{dir: t.TempDir()}
	must(t, os.CopyFS(filepath.Join(sh.dir, ".release"), os.DirFS(filepath.Join(checkout, ".release"))))
	sh.run(t, "mkdir -p dist/v1.0.0")
	for arguments, want := range map[string]string{
		"":                    "must look like v1.2.3",
		"../v1.2.3":           "not '../v1.2.3'",
		"v1.2.3 macos/arm64":  "no target 'macos/arm64'",
		"v1.0.0 darwin/arm64": "exists already",
	} {
		if _, stderr := sh.exits(t, 2, "bash", "-c", "bash .release/build "+arguments); !strings.Contains(stderr, want) {
			t.Errorf("%q: the error lacks %q:\n%s", arguments, want, stderr)
		}
	}
	// With no source beside it, the build fails.
	sh.with("GOWORK=off").exits(t, 1, "bash", ".release/build", "v1.2.3", "linux/amd64")
	if left := sh.run(t, "ls -A dist"); left != "v1.0.0\n" {
		t.Errorf("dist holds:\n%s", left)
	}
}
