package suptest_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/suptest"
	"github.com/supsim/supsim/sup"
)

// A test that is meant to fail runs in a process of its own, in the way that this variable names.
const roleVariable = "SUPTEST_ROLE"

func TestAsUser(t *testing.T) {
	outage := suptest.Survives("root", suptest.Outage("root/db", 30*time.Second))
	dependency := suptest.AtQuiet("web needs db", func(s suptest.State) bool {
		return !s.Running("root/web") || s.Running("root/db")
	})
	switch role, argument, _ := strings.Cut(os.Getenv(roleVariable), " "); role {
	case "faulty":
		suptest.Check(t, forgetful{})
	case "sound":
		suptest.Check(t, forgetful{sound: true})
	case "waive":
		suptest.Check(t, forgetful{}, suptest.Waive(argument))
	case "waive-all":
		suptest.Check(t, grudging{forgetful{sound: true}}, suptest.Waive("stop-reason", "supervisor-crash"))
	case "profile":
		suptest.Check(t, forgetful{sound: true}, suptest.Profile(argument))
	case "survey":
		suptest.Survey(t, grudging{forgetful{}})
	case "panic":
		suptest.Check(t, forgetful{sound: true, panics: true})
	case "replay":
		suptest.Replay(t, forgetful{}, argument)
	case "naive":
		suptest.CheckTree(t, naive, outage)
	case "tuned":
		suptest.CheckTree(t, tuned, outage)
	case "transient":
		spec := tuned
		spec.Children = []sup.Child{{ID: "db", Start: db, Restart: sup.Transient}, {ID: "web", Start: web}}
		suptest.CheckTree(t, spec, dependency)
	case "dependency":
		suptest.CheckTree(t, tuned, dependency)
	case "panicking":
		suptest.CheckTree(t, tuned, suptest.AtQuiet("panics", func(suptest.State) bool { panic("no such thing") }))
	case "lint":
		patient := sup.Spec{Children: []sup.Child{{ID: "db", Start: db, Shutdown: sup.Infinity}}}
		suptest.Lint(t, patient, strings.Fields(argument)...)
	default:
		t.Skip("other tests run this one")
	}
}

func FuzzAsUser(f *testing.F) {
	if os.Getenv(roleVariable) != "fuzz" {
		f.Skip("another test runs this one")
	}
	suptest.Fuzz(f, forgetful{})
}

// user is a package whose tests someone runs again and again.
type user struct {
	*testing.T
	dir string
}

func newUser(t *testing.T) user {
	t.Parallel()
	return user{t, t.TempDir()}
}

func (u user) run(role string, wantPass bool, flags []string, wants ...string) string {
	u.Helper()
	self, err := os.Executable()
	if err != nil {
		u.Fatal(err)
	}
	cmd := exec.CommandContext(u.Context(), self, append([]string{"-test.run=AsUser$", "-test.v", "-rapid.shrinktime=200ms"}, flags...)...)
	cmd.Dir, cmd.Env = u.dir, append(os.Environ(), roleVariable+"="+role, "GORACE=atexit_sleep_ms=0")
	out, err := cmd.CombinedOutput()
	if (err == nil) != wantPass {
		u.Fatalf("%s: got %v, want it to pass: %t\n%s", role, err, wantPass, out)
	}
	for _, want := range wants {
		if !strings.Contains(string(out), want) {
			u.Fatalf("%s: the output lacks %q:\n%s", role, want, out)
		}
	}
	return string(out)
}

func (u user) saved() scenarios.Scenario {
	u.Helper()
	list, err := scenarios.Load(filepath.Join(u.dir, "testdata", "supsim", "TestAsUser"))
	if err != nil || len(list) != 1 {
		u.Fatalf("got %d saved failures and %v, want 1", len(list), err)
	}
	return list[0]
}

var few = []string{"-rapid.checks=7"}

func TestCheckShrinksSavesAndReplaysAFailure(t *testing.T) {
	u := newUser(t)
	u.run("faulty", false, nil, "reason: normal", "Saved as testdata", "go test -run '^TestAsUser$'")
	saved := u.saved()
	if len(saved.Tree.Children) != 1 || len(saved.Steps) != 2 {
		t.Errorf("want 1 child and 2 steps, got:\n%s", scenarios.Marshal(saved))
	}
	file := filepath.Base(saved.File)
	u.run("faulty", false, few, "The scenario is in", file)
	u.run("replay "+saved.File, false, nil, saved.Failure.Rule)
	u.run("waive "+saved.Failure.Rule, true, few)
	u.run("sound", true, few, "8 random scenarios passed") // with rapid's own fail file
}

// grudging ends every run with a reason of its own.
type grudging struct{ inproc.Library }

func (l grudging) Supervise(ctx context.Context, p *inproc.Process) error {
	_ = l.Library.Supervise(ctx, p)
	return inproc.Exit("boom")
}

func TestWaiversThatLeaveNothingToJudgeFail(t *testing.T) {
	newUser(t).run("waive-all", false, few, "no verdict: waivers cut 7 of 7 random scenarios short")
}

func TestAProfileIsRead(t *testing.T) {
	u := newUser(t)
	u.run("profile profile.yaml", false, few, "profile.yaml: cannot read it")
	if err := scenarios.SaveProfile(filepath.Join(u.dir, "profile.yaml"), model.ProfileOf("no-empty-supervisor")); err != nil {
		t.Fatal(err)
	}
	u.run("profile profile.yaml", true, few)
}

func TestAWaiverOfNoRuleIsRefused(t *testing.T) {
	newUser(t).run("waive nonsense", false, few, `"nonsense", which is no rule`)
}

func TestFuzzFindsTheFaultInItsSeedCorpus(t *testing.T) {
	newUser(t).run("fuzz", false, nil, "reason: normal", "Allowed there")
}

func TestASavedFailureOfATreeIsPlayedOnTheTunedTree(t *testing.T) {
	u := newUser(t)
	u.run("naive", false, nil, "do: outage", "root ended with shutdown", "Saved as testdata")
	if saved := u.saved(); len(saved.Tree.Children) != 2 || saved.Tree.Intensity != 10 || len(saved.Steps) != 2 {
		t.Errorf("want the whole tree and 2 steps, got:\n%s", scenarios.Marshal(saved))
	}
	u.run("naive", false, few, "The scenario is in")
	u.run("tuned", true, few)
	u.run("dependency", false, few, "no longer checks: delete the file")
}

func TestRapidsSeedRepeatsASearchAndNoFailFileSavesNothing(t *testing.T) {
	u := newUser(t)
	flags := []string{"-rapid.nofailfile"}
	out := u.run("transient", false, flags, "web needs db", "these run: root, root/web", "Not saved")
	seed := regexp.MustCompile(`-rapid.seed=\d+`).FindString(out)
	u.run("transient", false, append(flags, seed, "-rapid.checks=1"), "web needs db", seed)
	if files, err := os.ReadDir(u.dir); err != nil || len(files) > 0 {
		t.Errorf("got %v and %v, want no file", files, err)
	}
}

func TestRapidsFailFileRepeatsAFailure(t *testing.T) {
	u := newUser(t)
	u.run("transient", false, nil, "web needs db")
	file := u.saved().File
	draws, _ := filepath.Glob(filepath.Join(u.dir, "testdata", "rapid", "TestAsUser", "*.fail"))
	if len(draws) != 1 {
		t.Fatalf("rapid has kept %v, want one file", draws)
	}
	other := user{t, t.TempDir()}
	other.run("transient", false, []string{"-rapid.checks=0", "-rapid.failfile=" + draws[0]}, "rapid's fail files", filepath.Base(file))
}

func TestAPropertyThatPanicsFailsTheTest(t *testing.T) {
	newUser(t).run("panicking", false, few, "no such thing")
}

func TestLintFailsOnWarningsAndOnStaleAllowances(t *testing.T) {
	u := newUser(t)
	out := u.run("lint", false, nil, "root/db: ", "longest shutdown: infinity")
	check := regexp.MustCompile(`\(([a-z_-]+)\)\n`).FindStringSubmatch(out)[1]
	u.run("lint "+check, true, nil)
	u.run("lint nonsense "+check, false, nil, `"nonsense" is allowed`)
}
