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
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/impl/inproc"
	"github.com/supsim/supsim/scenarios/impl/simulated"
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
	cmd := exec.CommandContext(u.Context(), self, append([]string{"-test.run=AsUser$", "-test.v"}, flags...)...)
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
	u.run("faulty", false, nil, "reason: normal", "Saved as testdata", "To replay it: go test ", " -run '^TestAsUser$' github.com/supsim/supsim/scenarios/suptest")
	saved := u.saved()
	if len(saved.Tree.Children) != 1 || len(saved.Steps) != 2 {
		t.Errorf("want 1 child and 2 steps, got:\n%s", scenarios.Marshal(saved))
	}
	file := filepath.Base(saved.File)
	u.run("faulty", false, few, "The scenario is in", file)
	u.run("replay "+saved.File, false, nil, saved.Failure.Rule)
	u.run("waive "+saved.Failure.Rule, true, few)
	u.run("sound", true, few, "7 of them random")
	u.run("sound", true, []string{"-test.short", "-rapid.checks=4"}, "1 of them random")
	u.run("sound", true, []string{"-test.timeout=4s", "-rapid.checks=1000000000"}, "stopped early")
}

// grudging ends every run with a reason of its own.
type grudging struct{ inproc.Library }

func (l grudging) Supervise(ctx context.Context, p *inproc.Process) error {
	_ = l.Library.Supervise(ctx, p)
	return inproc.Exit("boom")
}

func TestWaiversThatLeaveNothingToJudgeFail(t *testing.T) {
	newUser(t).run("waive-all", false, few, "no verdict: waivers cut nine runs in ten short")
}

func TestAProfileIsRead(t *testing.T) {
	u := newUser(t)
	u.run("profile profile.yaml", false, few, "profile.yaml: no such file")
	if err := scenarios.SaveProfile(filepath.Join(u.dir, "profile.yaml"), model.ProfileOf("no-empty-supervisor")); err != nil {
		t.Fatal(err)
	}
	u.run("profile profile.yaml", true, few)
}

func TestAWaiverOfNoRuleIsRefused(t *testing.T) {
	newUser(t).run("waive nonsense", false, few, `unknown rule "nonsense"`)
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
	found := regexp.MustCompile(`Found in run .*`).FindString(out)
	u.run("transient", false, append(flags, seed), "web needs db", seed, found)
	if files, err := os.ReadDir(u.dir); err != nil || len(files) > 0 {
		t.Errorf("got %v and %v, want no file", files, err)
	}
}

func TestAFailureOfATreeReplaysAsAFailureWithoutItsTest(t *testing.T) {
	sup, _ := simulated.New("sup")
	replay := func(t *testing.T, saved scenarios.Scenario) {
		run, exact, err := (&harness.Harness{Impl: sup}).Replay(t.Context(), saved)
		if err != nil || !exact || run.Verdict.Outcome != model.Violates || run.Verdict.Rule != saved.Failure.Rule {
			t.Errorf("got %+v and %v from\n%s", run, err, scenarios.Marshal(saved))
		}
	}
	for _, role := range []string{"naive", "transient"} { // a property that a file can hold, and one that it cannot
		t.Run(role, func(t *testing.T) {
			u := newUser(t)
			out := u.run(role, false, nil)
			replay(t, u.saved())

			_, printed, _ := strings.Cut(out, "Scenario:\n")
			printed, _, _ = strings.Cut(printed, "Events")
			list, err := scenarios.Parse("printed.yaml", []byte(printed))
			if err != nil {
				t.Fatal(err)
			}
			replay(t, list[0])
			if _, err := os.Stat(filepath.Join(u.dir, "testdata", "rapid")); err == nil {
				t.Error("rapid has kept a file too")
			}
		})
	}
}

func TestAPropertyThatPanicsFailsTheTest(t *testing.T) {
	newUser(t).run("panicking", false, few, "no such thing")
}

func TestLintFailsOnWarningsAndOnStaleAllowances(t *testing.T) {
	u := newUser(t)
	out := u.run("lint", false, nil, "root/db: ", "longest shutdown: infinity")
	check := regexp.MustCompile(`\(([a-z_-]+)\)\n`).FindStringSubmatch(out)[1]
	u.run("lint "+check, true, nil)
	u.run("lint root/db", true, nil)
	u.run("lint root/bd", false, nil, `the nearest is "root/db"`)
	u.run("lint nonsense "+check, false, nil, `"nonsense" is allowed`)
}
