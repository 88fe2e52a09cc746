package suptest_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

func TestASurveyGoesOnAfterAFailure(t *testing.T) {
	u := newUser(t)
	out := u.run("survey", false, []string{"-rapid.checks=200", "-rapid.seed=1"}, "Saved as testdata", "-rapid.seed=1 -rapid.checks=200")
	for _, row := range []string{"restart-permanent +failed", "supervisor-crash +failed", "rest-for-one-order +unsupported"} {
		if !regexp.MustCompile(row).MatchString(out) {
			t.Errorf("no row is %q:\n%s", row, out)
		}
	}
}

func TestAPanicLeavesItsScenario(t *testing.T) {
	u := newUser(t)
	u.run("sound", true, few)
	if left, _ := os.ReadDir(u.dir); len(left) > 0 {
		t.Fatalf("a test that passed has left %v", left)
	}
	u.run("panic", false, nil, "two children")
	if saved := u.saved(); len(saved.Tree.Children) != 2 || filepath.Base(saved.File) != "unfinished.yaml" {
		t.Errorf("%s has %d children", saved.File, len(saved.Tree.Children))
	}
	u.run("sound", true, few)
	u.saved()
}
