package scenarios_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/scenarios"
)

func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestLoadWalksFoldersInOrder(t *testing.T) {
	const line = `{"tree": {"id": "r"}}` + "\n"
	dir := folderWith(t, map[string]string{
		"b.YML": "name: named\ntree: {id: r}", "a.json": line, "deep/c.jsonl": line + line, "plain.txt": line,
		"b.html": "<p>", ".hidden/x.yaml": "!", "._a.json": "\x00",
	})
	found, err := scenarios.Load(dir, filepath.Join(dir, "plain.txt"))
	if err != nil {
		t.Fatal(err)
	}
	var got [][2]string
	for _, s := range found {
		file, _ := filepath.Rel(dir, s.File)
		got = append(got, [2]string{s.Name, filepath.ToSlash(file)})
	}
	want := [][2]string{{"a", "a.json"}, {"named", "b.YML"}, {"c-1", "deep/c.jsonl"}, {"c-2", "deep/c.jsonl"}, {"plain", "plain.txt"}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestLoadRefusesWhatHoldsNoScenario(t *testing.T) {
	dir := folderWith(t, map[string]string{"notes/README.md": "", "retry.yaml": "", "huge.yaml": ""})
	if err := os.Truncate(filepath.Join(dir, "huge.yaml"), 32<<20+1); err != nil {
		t.Fatal(err)
	}
	for _, m := range []mistake{
		{"notes", 0, "the folder has no scenario"},
		{"retry.yml", 0, `no such file or folder; did you mean "retry.yaml"?`},
		{"retry.yaml", 1, "the file is empty"},
		{"huge.yaml", 0, "limit of 32 MiB"},
	} {
		path := filepath.Join(dir, m.text)
		_, err := scenarios.Load(path)
		m.check(t, path, err)
	}
}

func TestSaveThenLoad(t *testing.T) {
	want := parseOne(t, readFile(t, "testdata/every-key.yaml"))
	dir := t.TempDir()
	if err := scenarios.Save(filepath.Join(dir, "new", "s.yaml"), want); err != nil {
		t.Fatal(err)
	}
	got, err := scenarios.Load(dir)
	if diff := cmp.Diff([]scenarios.Scenario{want}, got, ignorePlace); err != nil || diff != "" {
		t.Errorf("error %v, diff:\n%s", err, diff)
	}
}
