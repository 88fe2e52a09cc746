package model

import (
	"strings"
	"testing"
	"time"
)

func TestTheEndOfADelayNeedNotShow(t *testing.T) {
	// When b's delay ends, at 1s, root signals s, which is busy and shows nothing of it. So the kill is due at 3s.
	const given = "begin root; init root rest_for_one | b:backoff=1s-3s s:supervisor:2s; start b; boot s | x; ok root; quiet;" +
		"crash b; stop x; exit s; call restart_child root s; boot s | x; reply 1 ok; crash x; begin x;"
	for wait, want := range map[string]Outcome{"+3s": Conforms, "+2999ms": Violates, "+3001ms": Violates} {
		trace := traceOf(exact, given+wait+"; exit s killed; start b; boot s | x")
		if v := Check(trace); v.Outcome != want {
			t.Errorf("with the kill after %s: %+v\n%s", wait, v, strings.Join(trace.Describe(), "\n"))
		}
	}
}

func TestAVerdictOnADelayNamesAnEventOfTheTrace(t *testing.T) {
	trace := traceOf(exact, delayed+"+500ms; call which_children root; reply 1 a=restarting; +1s; start a; quiet")
	v := Check(trace)
	if e := trace.Events[v.Event]; v.Missing != "root/a" || e.Kind != Starting || e.At != 1500*time.Millisecond {
		t.Errorf("%+v", v)
	}
}

func TestADelayHoldsOffQuiet(t *testing.T) {
	if v := Check(traceOf(exact, delayed+"quiet; +1s; start a; quiet")); v.Outcome != Violates {
		t.Errorf("%+v", v)
	}
}

func TestOnARealClockADelayMayBeLateButNotShort(t *testing.T) {
	realClock := Dialect{Features: AllFeatures, Slack: 50 * time.Millisecond}
	for wait, want := range map[string]Outcome{"+1s": Conforms, "+1049ms": Conforms, "+999ms": Violates, "+1200ms": Unknown} {
		if v := Check(traceOf(realClock, delayed+wait+"; start a; quiet")); v.Outcome != want {
			t.Errorf("after %s: %+v", wait, v)
		}
	}
}

func TestOnARealClockADelayMayRunOutDuringASlowStart(t *testing.T) {
	const text = "boot root intensity=5 | a:backoff=1s-3s b; quiet;" +
		"crash a; crash b; begin b; +2s; ok b; +1ms; start a; quiet"
	if v := Check(traceOf(Dialect{Features: AllFeatures, Slack: 50 * time.Millisecond}, text)); v.Outcome != Conforms {
		t.Errorf("%+v", v)
	}
}

func TestADelayThatIsForeverHidesNoRestartOfASibling(t *testing.T) {
	const given = "boot root | a:backoff=9s-9s:forever b:backoff=1s-3s; quiet; crash a; +1s; crash b; +1s; start b; +1s; crash b;"
	for ending, want := range map[string]Outcome{"exit root; quiet": Conforms, "+2s; start b; +4s; start a; quiet": Violates} {
		if v := Check(traceOf(exact, given+ending)); v.Outcome != want {
			t.Errorf("%s: %+v", ending, v)
		}
	}
}
