package suptest_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// userModule holds testdata/services and its test binary. Simulate needs a package to build, and saves files in it.
type userModule struct{ dir, program string }

func newUserModule(t *testing.T) userModule { return newModuleOf(t, "testdata/services") }

func newModuleOf(t *testing.T, dir string, flags ...string) userModule {
	m := userModule{t.TempDir(), filepath.Join(t.TempDir(), "services.exe")}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	if err := os.CopyFS(m.dir, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(root, name))
		if err == nil {
			err = os.WriteFile(filepath.Join(m.dir, name), text, 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	const supsim = "github.com/supsim/supsim"
	for _, arguments := range [][]string{
		{"mod", "edit", "-module", "example.com/services", "-require", supsim + "@v0.0.0", "-replace", supsim + "=" + root},
		append([]string{"test", "-c", "-vet=off", "-o", m.program}, flags...),
	} {
		cmd := exec.CommandContext(t.Context(), "go", arguments...)
		cmd.Dir = m.dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
	}
	return m
}

// run runs one test, and requires its output to match each pattern. An argument with no dash is for the environment.
func (m userModule) run(t *testing.T, test, arguments string, patterns ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), m.program, "-test.v", "-test.run=^"+strings.ReplaceAll(test, "/", "$/^")+"$", "-rapid.seed=1")
	cmd.Dir, cmd.Env = m.dir, os.Environ()
	for argument := range strings.FieldsSeq(arguments) {
		if argument[0] == '-' {
			cmd.Args = append(cmd.Args, argument)
		} else {
			cmd.Env = append(cmd.Env, argument)
		}
	}
	out, _ := cmd.CombinedOutput()
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?s)" + pattern).Match(out) {
			t.Fatalf("%s %s: nothing matches %q in:\n%s", test, arguments, pattern, out)
		}
	}
	return string(out)
}

const passes = `runs passed.*\nPASS\n`

var reportedBugs = map[string]string{
	"sendAfterClose":      `panic: send on closed channel.*action notify.*~ services.sendAfterClose\S* (is held back|stalls).*, at reported.go:\d+`,
	"abandonedResult":     `goroutine-leak.*waits? to send on a channel.*\(go statement\).*fault slow dependency on`,
	"waitUnderLock":       `shutdown-overrun.*waits to lock a mutex`,
	"keptLease":           `finally: the lease is free`,
	"closedChannelLoop":   `spin.*services.closedChannelLoop`,
	"reconnectAfterClose": `finally: no subscription is left`,
	"noReconnect":         `eventually: it consumes again.*fault network down on.*calm`,
	"addInsideGoroutine":  `a write to the store after it was closed`,
	"leakedSlot":          `finally: every slot is free.*stalls for`,
	"staleStopChannel":    `goroutine-leak.*services.staleStopChannel`,
}

var probes = map[string]string{
	"timeout":           `the timeout has won.*stalls for`,
	"exactTime":         passes,
	"caughtPanic":       `panic: second start.*probes_test.go.*\* crash root/a.*root/a ends: injected crash`,
	"waivedPanic":       `crash of root/a.*\nPASS\n`,
	"waivedLeak":        passes,
	"overrun":           `shutdown-overrun.*root/a has not stopped`,
	"waivedOverrun":     passes,
	"deadlock":          `deadlock.*the body never returns.*probes_test.go`,
	"waivedEveryRun":    `no verdict: what is waived`,
	"stuckAction":       `an action never returns`,
	"givesUpAlone":      `gave-up.*no config`,
	"givesUpInOutage":   ` [1-9]\d*  the root gave up.* [1-9]\d*  eventually: it is up.*\nPASS\n`,
	"stopDuringBoot":    `panic: no connection.*stop, while the tree starts`,
	"stallIsNoOverrun":  passes,
	"outageAtBoot":      `eventually: it is up.*outage at the boot of root/a = 1`,
	"outageFailsBoot":   ` [1-9]\d+  the root gave up.*\nPASS\n`,
	"bootOutageTooLate": `injected before Supervise`,
	"slowHandler":       passes,
	"contextEndsLast":   passes,
	"alwaysSeesRest":    passes,
	"alwaysBroken":      `always: one at a time.*log: from log.*log: INFO from slog.*log: from the world.*Faults and actions: 2\.`,
	"neverAsked":        `no verdict: .*"always: stuck" was never answered`,
	"wrongPath":         `no verdict: .*crash of root/b never fired`,
	"faultAfterTheEnd":  `no verdict: .*fault db never fired`,
	"value":             `size = 701\n`,
	"polls":             passes,
	"clock":             passes,
	"suture":            passes,
	"pool":              ` [1-9]\d*  crash of root/\*.*\nPASS\n`,
	"nilCheck":          `the check of "nothing" is nil`,
	"outerT":            `call Errorf or Fatalf of the World`,
	"keptState":         `a process of its own.*a variable of the test's function.*` + passes,
	"anyTree":           ` [1-9]\d\d  the model judged the supervisors.*\nPASS\n`,
}

var meanings = map[string]string{
	"aliasedGlobal": passes, "fairMutex": passes, "busyMutex": passes, "stallBesideFastTicker": passes,
	"sleepBesideFastTicker": `too short to tell whether these goroutines end.*meaning_test.go`,
	"onceAndRegistry":       `a process of its own.*` + passes,
	"addedKeySeen":          `error.*seen`, "addedKeyMissed": `error.*missed`, "replacedKeySeen": `error.*seen`,
	"seededByNanoseconds": `error.*drawn`, "seededBySeconds": `error.*drawn`, "poolForgets": `error.*forgotten`,
}

// sections runs the subtests of a test in one process, so that the rewritten copy is looked up once.
func (m userModule) sections(t *testing.T, test, arguments string, wants map[string]string) {
	t.Helper()
	out := m.run(t, test, arguments+" -rapid.nofailfile")
	for name, want := range wants {
		_, section, _ := strings.Cut(out, "=== RUN   "+test+"/"+name+"\n")
		section, _, _ = strings.Cut(section, "=== RUN")
		section, _, _ = strings.Cut(section, "--- ")
		if strings.Contains(out, "--- PASS: "+test+"/"+name+" ") {
			section += "\nPASS\n"
		}
		if !regexp.MustCompile("(?s)"+want).MatchString(section) || strings.Contains(section, "\nPASS\n") != strings.Contains(want, "PASS") {
			t.Errorf("%s/%s: nothing matches %q in:\n%s", test, name, want, section)
		}
		if regexp.MustCompile(`simgo|supsim/(sup|scenarios)/`).MatchString(section) {
			t.Errorf("%s/%s shows a frame that is not the user's:\n%s", test, name, section)
		}
	}
}

func TestSimulate(t *testing.T) {
	t.Parallel()
	m := newUserModule(t)
	mended := map[string]string{}
	for name := range reportedBugs {
		mended[name] = passes
	}
	m.run(t, "TestOrders", "-rapid.checks=200", passes) // it builds the rewritten copy for the others
	for _, c := range []struct {
		test, arguments string
		wants           map[string]string
	}{
		{"TestBug", "", reportedBugs}, {"TestProbe", "-rapid.checks=400", probes},
		{"TestMended", "-rapid.checks=200", mended}, {"TestMeaning", "-rapid.checks=100", meanings},
	} {
		t.Run(c.test, func(t *testing.T) {
			t.Parallel()
			m.sections(t, c.test, c.arguments, c.wants)
		})
	}
	t.Run("a spin during a fault", func(t *testing.T) {
		t.Parallel()
		m.run(t, "TestProbe/spinsDuringFault", "-rapid.nofailfile", `spin.*fault db on`)
	})
	t.Run("a failure is saved, and played first", func(t *testing.T) {
		t.Parallel()
		timeline := regexp.MustCompile(`(?s)Timeline.*?\n *\n`).FindString
		m.run(t, "TestSaved", "SUPSIM_DEBUG=1", "holds no failure")
		found := m.run(t, "TestSaved", "", `Saved as testdata/supsim/TestSaved/panic-\w+\.yaml`, `Its page is \S+\.html`, `go test -run '\^TestSaved\$' example.com/services`)
		if again := m.run(t, "TestSaved", "-rapid.checks=1", "replayed exactly"); timeline(found) == "" || timeline(again) != timeline(found) {
			t.Errorf("the replay differs:\n%s\n%s", found, again)
		}
		m.run(t, "TestSaved", "-edit=unrelated -rapid.checks=1", "send on closed channel.*The code has changed")
		m.run(t, "TestSaved", "-edit=mend -rapid.checks=50", passes)
		if err := os.WriteFile(filepath.Join(m.dir, "testdata/supsim/TestSaved/a.yaml"), []byte("simulation: 1\nsteps: [{do: fly}]"), 0o666); err != nil {
			t.Fatal(err)
		}
		m.run(t, "TestSaved", "", "a.yaml is no failure that Simulate has saved.*step 1")
	})
	t.Run("shards", func(t *testing.T) {
		m.run(t, "TestProbe/clock", "SUPSIM_SHARD=1/4 -rapid.checks=100", " 25 runs passed")
		m.run(t, "TestProbe/clock", "SUPSIM_SHARD=4/4", "give I/N")
		m.run(t, "TestProbe/clock", "SUPSIM_SHARD=0/4 -rapid.seed=0", "needs -rapid.seed")
	})
}

func TestLongTheCommandForADebuggerPlaysTheFailure(t *testing.T) {
	long(t)
	m := newUserModule(t)
	m.run(t, "TestSaved", "", "Saved as")
	command := regexp.MustCompile(`dlv exec --wd \S+ (\S+) -- (.*)`).FindStringSubmatch(m.run(t, "TestSaved", "SUPSIM_DEBUG=1", "dlv exec"))
	cmd := exec.CommandContext(t.Context(), "sh", "-c", command[1]+" "+command[2])
	cmd.Dir = m.dir
	if out, _ := cmd.CombinedOutput(); !strings.Contains(string(out), "panic: send on closed channel") {
		t.Errorf("%s printed:\n%s", command[0], out)
	}
}
