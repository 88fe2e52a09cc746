package model

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/model/internal/spec"
)

var (
	otp     = Dialect{Features: AllFeatures, Slack: 100 * time.Millisecond, Grain: time.Second}
	noOrder = Dialect{Features: AllFeatures &^ (HasArrivalOrder | HasOrderedStart | HasOrderedStop)}
)

func TestWhatIsLeftOpenMayGoEitherWay(t *testing.T) {
	for name, c := range map[string]struct {
		dialect Dialect
		given   string
		ways    []string
	}{
		"two crashes at one instant": {exact, "boot root intensity=5 rest_for_one | a b; quiet; crash a; crash b;",
			[]string{"start a; start b; quiet", "start b; stop b; start a; start b; quiet"}},
		"a call and a crash at one instant": {exact, "boot root | a:transient; quiet; crash a normal; call which_children root;",
			[]string{"reply 1 a=running; quiet", "reply 1 a=undefined; quiet"}},
		"a significant exit and a crash": {exact, "boot root one_for_all any_significant | a b:transient:significant; quiet; crash b normal; crash a;",
			[]string{"exit root; quiet", "start a; start b; quiet"}},
		"an exit at the timeout": {exact, "boot root | a:50ms; quiet;" + stopping + "signal a; +50ms;",
			[]string{"exit a;" + stopped, "exit a killed;" + stopped}},
		"a shutdown time of 0": {exact, "boot root | a:0s; quiet;" + stopping,
			[]string{"stop a;" + stopped, "exit a killed;" + stopped, "signal a; exit a killed;" + stopped}},
		"a kill as a stop begins": {exact, nested + stopping + "kill root; reply 1 noproc; stop a;",
			[]string{"exit s; end finished", "exit s killed; end finished"}},
		"a caller that is killed": {exact, "boot root | a:temporary b; quiet; call terminate_child root b from=a; kill a;",
			[]string{"quiet", "stop b; quiet"}},
		"an age within the grain": {otp, twoWorkers + "crash a; start a; quiet; +5500ms; crash b;",
			[]string{"start b; quiet", "stop a; exit root; quiet"}},
		"arrivals within the slack": {otp, "boot root intensity=5 | a b; quiet; crash a; +20ms; crash b;",
			[]string{"start a; start b; quiet", "start b; start a; quiet"}},
		"no order of arrival": {noOrder, breaches[spec.RuleArrivalOrder].given, []string{breaches[spec.RuleArrivalOrder].legal, breaches[spec.RuleArrivalOrder].illegal}},
		"no order of starts and stops": {noOrder, "begin root; init root | a b; begin b; begin a; ok a; ok b; ok root; quiet;" + stopping,
			[]string{"stop a; stop b;" + stopped, "signal b; signal a; +1s; exit a; exit b;" + stopped}},
	} {
		for _, way := range c.ways {
			if v := Check(traceOf(c.dialect, c.given+way)); v.Outcome != Conforms {
				t.Errorf("%s, then %q: %+v", name, way, v)
			}
		}
	}
}

func TestAChildSupervisorIsHeldToWhatItsParentDid(t *testing.T) {
	for name, text := range map[string]string{
		"it stops unasked":             nested + "stop a; exit s; boot s | a; quiet",
		"it stops before its turn":     "begin root; init root | s:supervisor b; boot s | a; start b; ok root; quiet;" + stopping + "signal b; stop a; +1s; exit b; exit s;" + stopped,
		"it outlives a killed parent":  nested + "kill root; quiet; end finished",
		"it dies with a killed parent": nested + "kill root; exit s killed; stop a killed; end finished",
	} {
		if v := Check(traceOf(exact, text)); v.Outcome != Violates {
			t.Errorf("%s: %+v", name, v)
		}
	}
}

func TestOnARealClockEarlyIsAViolationAndLateIsOpen(t *testing.T) {
	given := "boot root | a:50ms; quiet;" + stopping + "signal a;"
	for wait, want := range map[string]Verdict{
		"+49ms":  {Outcome: Violates, Rule: "shutdown-grace"},
		"+150ms": {Outcome: Conforms},
		"+151ms": {Outcome: Unknown, Rule: "shutdown-timeout", Late: true},
	} {
		v := Check(traceOf(otp, given+wait+"; exit a killed;"+stopped))
		if v.Outcome != want.Outcome || v.Rule != want.Rule || v.Late != want.Late {
			t.Errorf("%s: got %+v, want %+v", wait, v, want)
		}
	}
	if v := Check(traceOf(otp, twoWorkers+"crash a; quiet")); v.Outcome != Violates {
		t.Errorf("a restart that is missing at a quiet point is no matter of lateness: %+v", v)
	}
	if v := Check(traceOf(otp, twoWorkers+"crash a; start a; quiet; +6001ms; crash b; stop a; exit root; quiet")); v.Rule != "intensity-window" || v.Late {
		t.Errorf("a restart past the period and the grain must not count: %+v", v)
	}
}

func TestAWrongReadingDoesNotTakeTheBlame(t *testing.T) {
	for rule, text := range map[string]string{
		"pool-cancels-retry": poolOfTwo + "crash p; call terminate_child root p; begin p; call count_children root; error p;" +
			"reply 4 1/0/0/1; reply 3 ok; quiet",
		"intensity-exceeded": "begin root; init root | s:supervisor; begin s; init s | u:supervisor:brutal_kill; boot u intensity=0 | a;" +
			"ok s; ok root; quiet; crash a; start a; quiet;" + stopping + "exit u killed; stop a killed; exit s;" + stopped,
	} {
		if v := Check(traceOf(exact, text)); v.Rule != rule {
			t.Errorf("want %s: %+v", rule, v)
		}
	}
}

func TestOnlyAKillExcusesAMissingReply(t *testing.T) {
	given := "boot root | a:temporary; quiet; call count_children root from=a;"
	if v := Check(traceOf(exact, given+"kill a; quiet")); v.Outcome != Conforms {
		t.Errorf("killed: %+v", v)
	}
	if v := Check(traceOf(exact, given+"crash a; quiet")); v.Rule != "call-answered" {
		t.Errorf("crashed: %+v", v)
	}
}

func TestADeadlockSaysWhoWaitsForWhom(t *testing.T) {
	v := Check(traceOf(exact, "begin root; init root | s:supervisor; boot s | a:infinity; ok root; quiet;"+
		"call terminate_child root s from=a; end stuck"))
	want := []string{"root waits for root/s to stop", "root/s waits for root/s/a to stop", "root/s/a waits for root to answer terminate_child"}
	if diff := cmp.Diff(want, v.Waits); v.Outcome != Conforms || diff != "" {
		t.Errorf("%+v\n%s", v, diff)
	}
}

func TestATraceWithoutAnEndInSightNeverPasses(t *testing.T) {
	trace := traceOf(exact, twoWorkers)
	trace.Events = trace.Events[:len(trace.Events)-1]
	for _, trace := range []*Trace{trace, {}, traceOf(exact, twoWorkers+"+700000h; quiet")} {
		if v := Check(trace); v.Outcome != Unknown || v.Why == "" {
			t.Errorf("%+v", v)
		}
	}
}

// manyCrashes crashes n children at one instant, of which every third is temporary, and restarts the rest in any order.
func manyCrashes(n int) (given string, restarts []string) {
	var specs, crashes strings.Builder
	for i := range n {
		fmt.Fprintf(&specs, " c%d", i)
		fmt.Fprintf(&crashes, "crash c%d;", i)
		if i%3 == 0 {
			specs.WriteString(":temporary")
		} else {
			restarts = append(restarts, fmt.Sprintf("start c%d", i))
		}
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(restarts), func(i, j int) { restarts[i], restarts[j] = restarts[j], restarts[i] })
	return fmt.Sprintf("boot root intensity=%d |%s; quiet; %s", n, &specs, &crashes), restarts
}

func TestAThousandCrashesAtOneInstantGetAVerdict(t *testing.T) {
	given, restarts := manyCrashes(1000)
	if v := Check(traceOf(exact, given+strings.Join(restarts, ";")+"; quiet")); v.Outcome != Conforms {
		t.Errorf("all restarted: %+v", v)
	}
	if v := Check(traceOf(exact, given+strings.Join(restarts[1:], ";")+"; quiet")); v.Rule != "restart-permanent" {
		t.Errorf("one lost: %+v", v)
	}
}

func TestQueriesAmidAThousandCrashesGetAVerdict(t *testing.T) {
	given, restarts := manyCrashes(1000)
	// The count saw 100 temporary children gone, and the list every other one of all 334.
	listed := "reply 2"
	for i := range 1000 {
		if i%6 != 3 {
			listed += fmt.Sprintf(" c%d=running", i)
		}
	}
	text := given + "call count_children root; call which_children root;" + strings.Join(restarts[:300], ";") + ";" +
		listed + "; reply 1 900/300/0/900;" + strings.Join(restarts[300:], ";") + "; quiet"
	if v := Check(traceOf(exact, text)); v.Outcome != Conforms {
		t.Errorf("%+v", v)
	}
}

func TestManyRacingQueriesGetAVerdict(t *testing.T) {
	text := twoWorkers + strings.Repeat("call count_children root;", 60)
	for n := 60; n > 0; n-- {
		text += fmt.Sprintf("reply %d 2/2/0/2;", n)
	}
	if v := Check(traceOf(exact, text+"quiet; crash a; quiet")); v.Rule != "restart-permanent" {
		t.Errorf("%+v", v)
	}
}

// manyExits has n children, of the given kinds in turn, end at one instant, and restarts those that crash.
func manyExits(flags string, n int, kinds ...string) (given, restarts string) {
	var specs, exits, starts strings.Builder
	for i := range n {
		kind := kinds[i%len(kinds)]
		fmt.Fprintf(&specs, " c%d%s", i, kind)
		fmt.Fprintf(&exits, "crash c%d normal;", i)
		if kind == "" {
			fmt.Fprintf(&starts, "start c%d;", i)
		}
	}
	return fmt.Sprintf("boot root intensity=%d %s | last:transient%s; quiet; call count_children root; %s", n, flags, &specs, &exits), starts.String()
}

func TestAWrongCountAmongManyExitsIsAViolation(t *testing.T) { checkCounts(t, 1) }

func TestLongAWrongCountAmongManyExitsOfAnyKindIsAViolation(t *testing.T) {
	skipUnlessLong(t)
	checkCounts(t, 5)
}

func skipUnlessLong(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
}

// checkCounts tries so many kinds of supervisor.
func checkCounts(t *testing.T, kinds int) {
	const transient, temporary = ":transient", ":temporary"
	for _, c := range []struct {
		flags string
		kinds []string
		right string
	}{
		{"", []string{transient}, "301/150/0/301"},
		{"", []string{temporary}, "151/1/0/151"},
		{"", []string{transient, temporary, ""}, "250/100/0/250"},
		{"rest_for_one", []string{transient, temporary}, "250/100/0/250"},
		{"all_significant", []string{transient, temporary + ":significant"}, "250/100/0/250"},
	}[:kinds] {
		given, restarts := manyExits(c.flags, 300, c.kinds...)
		end := "quiet"
		if c.flags == "all_significant" {
			end = "stop last; exit root; quiet"
		}
		if v := Check(traceOf(exact, given+restarts+"reply 1 "+c.right+";"+end)); v.Outcome != Conforms {
			t.Errorf("%v, a right count: %+v", c, v)
		}
		for _, wrong := range []string{"301/302/0/301", "250/100/1/249", "250/251/0/250"} {
			v := Check(traceOf(exact, given+restarts+"reply 1 "+wrong+";"+end))
			if v.Outcome != Violates || v.Rule != "call-count-children" || !strings.Contains(v.Allowed[len(v.Allowed)-1], "others may be legal") {
				t.Errorf("%v, the count %s: %+v", c, wrong, v)
			}
		}
		if v := Check(traceOf(exact, given+restarts+"reply 1 "+c.right+"; exit root badarg; quiet")); v.Outcome != Violates {
			t.Errorf("%v, a crash after a right count: %+v", c, v)
		}
	}
}

func TestManySignificantExitsGetAVerdict(t *testing.T) {
	given, restarts := manyExits("all_significant", 400, ":transient:significant", ":temporary:significant", "", "")
	given = strings.Replace(given, "last:transient", "last:transient:significant", 1)
	listed := "reply 2 last=running"
	for i := range 400 {
		if i%4 > 1 || i%8 < 2 {
			listed += fmt.Sprintf(" c%d=running", i)
		} else if i%4 == 0 {
			listed += fmt.Sprintf(" c%d=undefined", i)
		}
	}
	given += "call which_children root;" + listed + ";" + restarts + "reply 1 301/201/0/301; quiet;"
	if v := Check(traceOf(exact, given)); v.Outcome != Conforms {
		t.Errorf("%+v", v)
	}
	if v := Check(traceOf(exact, given+"crash c2; quiet")); v.Rule != "restart-permanent" {
		t.Errorf("one lost afterwards: %+v", v)
	}
}

func TestRunningOutOfBudgetIsUnknown(t *testing.T) { runOutOfBudget(t, 20_000) }

func TestLongRunningOutOfTheDefaultBudgetIsUnknown(t *testing.T) {
	skipUnlessLong(t)
	runOutOfBudget(t, 0)
}

func runOutOfBudget(t *testing.T, budget int) {
	// Each exit may come before or after the call that names it, and no choice explains the end.
	var specs, race string
	for i := range 40 {
		specs, race = specs+fmt.Sprintf(" c%d:transient", i), race+fmt.Sprintf("call terminate_child root c%d; crash c%d normal;", i, i)
	}
	for i := range 40 {
		race += fmt.Sprintf("reply %d ok;", i+1)
	}
	v := (&Checker{Budget: budget}).Check(traceOf(exact, "boot root | a"+specs+"; quiet;"+race+"quiet; crash a; quiet"))
	if v.Outcome != Unknown || v.Why == "" {
		t.Errorf("%+v", v)
	}
}

func TestAnOrphanThatFailsToStartDoesNothingMore(t *testing.T) {
	given := "begin root; init root | s:supervisor; begin s; init s | a b; begin a; kill root; error a; +1s;"
	if v := Check(traceOf(exact, given+"quiet")); v.Outcome != Conforms {
		t.Errorf("at rest: %+v", v)
	}
	if v := Check(traceOf(exact, given+"start b; quiet")); v.Outcome != Violates {
		t.Errorf("with a later start: %+v", v)
	}
}

// OTP 25 drops old restarts at each new one. OTP 28 does so only near the intensity, and when it hibernates.
func TestARestartThatRanOutBeforeALongerPeriodMayCountOrNot(t *testing.T) {
	const (
		restart = "crash a; start a; quiet;"
		givesUp = "crash a; exit root; quiet"
	)
	boot := func(intensity string) string { return "boot root period=1s intensity=" + intensity + " | a; quiet;" }
	reload := func(flags string) string { return "call reload root; init root " + flags + " | a; reply 1 ok; quiet;" }
	dropped := boot("2") + restart + "+3s;" + restart
	twoDropped := boot("3") + restart + restart + "+3s;" + restart + reload("period=9s intensity=3")
	for name, c := range map[string]struct {
		text            string
		goesOn, givesUp bool
	}{
		"a later restart had dropped it":  {dropped + reload("period=9s intensity=2"), true, true},
		"nothing had dropped it":          {boot("1") + restart + "+3s;" + reload("period=9s intensity=1"), true, true},
		"only some are recalled":          {twoDropped + restart, true, true},
		"the others are too many already": {twoDropped + restart + restart, false, true},
		"it had not run out":              {boot("1") + restart + "+1s;" + reload("period=9s intensity=1") + "+3s;", false, true},
		"it is beyond the longer period":  {dropped + reload("period=2s intensity=2"), true, false},
		"the period is the same":          {dropped + reload("period=1s intensity=2"), true, false},
		"they are within the intensity":   {dropped + reload("period=9s intensity=3"), true, false},
	} {
		for end, legal := range map[string]bool{restart: c.goesOn, givesUp: c.givesUp} {
			if v := Check(traceOf(exact, c.text+end)); v.Outcome != map[bool]Outcome{true: Conforms, false: Violates}[legal] {
				t.Errorf("%s, then %q: %+v", name, end, v)
			}
		}
	}
}
