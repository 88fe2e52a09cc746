package model

import (
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/model/internal/spec"
)

// In each trace the supervisor s takes one deviation. Its sibling z is there to be lost afterwards.
var deviating = map[spec.Deviation]string{
	spec.DynamicPools:            "pool | t; ok root; quiet; call count_children s; reply 1 0/0/0/0",
	spec.PoolRefusesAutoShutdown: "| a; ok root; quiet; call start_child s u:supervisor; begin u; init u pool any_significant | t; error u; reply 1 start_failed",
	spec.RefusesZeroShutdown:     "| a; ok root; quiet; call start_child s b:0s; reply 1 invalid_spec",
	spec.ReloadKeepsPool:         "| a; ok root; quiet; call reload s; init s pool | t; reply 1 invalid_spec",
	spec.PeriodExcludesEnd:       "| a; ok root; quiet; crash a; start a; quiet; +5s; crash a; start a",
	spec.OnlyCrashesCount:        "| a; ok root; quiet; crash a normal; start a; quiet; crash a; start a",
	spec.NoRetry:                 "intensity=5 | a; ok root; quiet; crash a; start a error; quiet; call which_children s; reply 1 a=undefined",
	spec.NoRetryStillRestarting:  "intensity=5 | a; ok root; quiet; crash a; begin a; +1s; call which_children s; error a; reply 1 a=restarting",
	spec.FailedRestartGivesUp:    "intensity=5 | a b; ok root; quiet; crash a; start a error; stop b; exit s",
	spec.NoRollback:              "| a; ok root; quiet; call start_child s u:supervisor; begin u; init u | x y; start x error; start y; ok u; reply 1 ok",
	spec.EndsWhenEmpty:           "| a:temporary; ok root; quiet; crash a; exit s",
	spec.SignalCarriesReason:     "one_for_all | a b; ok root; quiet; crash a; stop b boom; start a; start b",
	spec.ExitCarriesReason:       "intensity=0 | a b; ok root; quiet; crash a; stop b; exit s boom",
	spec.AbandonedSubtreeGoesOn: "| a; ok root; quiet; call start_child s u:supervisor:1s; boot u | x y; reply 1 ok; quiet;" +
		"call terminate_child s u; signal y; +1s; exit u killed; reply 2 ok; quiet; +1s; exit y; stop x",
	spec.AnyStartOrder:          "| a; ok root; quiet; call start_child s u:supervisor; begin u; init u | x y; begin y; +1s; ok y; start x; ok u; reply 1 ok",
	spec.AnyStopOrder:           "| a b c; ok root; quiet; call stop s shutdown; signal a; signal c; +1s; exit a; stop b; +1s; exit c; exit s; reply 1 ok",
	spec.AnyGroupStartOrder:     "one_for_all | a b; ok root; quiet; crash a; stop b; begin b; begin a; ok a; ok b",
	spec.AnyGroupStopOrder:      "rest_for_one | a b c; ok root; quiet; crash a; stop b; stop c; start a; start b; start c",
	spec.AnyArrivalOrder:        "intensity=5 | a b c; ok root; quiet; crash a; begin a; +1s; crash b; +1s; crash c; +1s; ok a; start c; start b",
	spec.FixedWindow:            "intensity=2 | a; ok root; quiet; crash a; start a; quiet; +4s; crash a; start a; quiet; +2s; crash a; start a; quiet; crash a; start a",
	spec.DropsFinishedTransient: "| a:transient b; ok root; quiet; crash a normal; quiet; call which_children s; reply 1 b=running",
	spec.DelayInStart:           "| a:backoff=1s-3s; ok root; quiet; crash a; begin a; +1s; ok a",

	spec.PoolKeepsIgnored: "pool | t; ok root; call start_child s p; start p; reply 1 ok; call start_child s q; start q; reply 2 ok; quiet;" +
		"crash p; start p ignore; quiet; call count_children s; reply 3 1/2/0/2; quiet;" +
		"call stop s shutdown; exit s function_clause; stop q function_clause; reply 4 noproc",
	spec.PoolCountsLive: "pool | t; ok root; call start_child s p; start p; reply 1 ok; quiet;" +
		"call count_children s; crash p; reply 2 1/0/0/1; start p",
	spec.PoolMiscountsCancelledRetry: "pool | t; ok root; call start_child s p; start p; reply 1 ok; quiet;" +
		"crash p; call terminate_child s p; begin p; +1s; error p; reply 2 ok; quiet; call count_children s; reply 3 1/-1/0/0",
	spec.ReloadedPoolCrashes: "| a; ok root; quiet; call reload s; init s pool | t; reply 1 ok; quiet;" +
		"call which_children s; exit s function_clause; stop a function_clause; reply 2 noproc",
	spec.PoolRefusesZeroShutdown: "pool | t:0s; ok root; quiet; call start_child s p; reply 1 invalid_spec",
	spec.UnlinksBeforeStop: "pool | t; ok root; call start_child s p; start p; reply 1 ok; call start_child s q; start q; reply 2 ok; quiet;" +
		"call stop s shutdown; stop q; kill s; reply 3 noproc; quiet; +1s",
}

// Each trace comes close to one deviation, and goes beyond its sentence.
var nearMisses = map[spec.Deviation][]string{
	spec.DynamicPools:            {"| a b; ok root; quiet; call terminate_child s a; stop a; reply 1 not_found", "pool | t; ok root; quiet; call count_children s; reply 1 2/0/0/0"},
	spec.PoolRefusesAutoShutdown: {"| a; ok root; quiet; call start_child s u:supervisor; begin u; init u any_significant | t; error u; reply 1 start_failed"},
	spec.RefusesZeroShutdown:     {"| a; ok root; quiet; call start_child s b:1ms; reply 1 invalid_spec"},
	spec.ReloadKeepsPool:         {"| a; ok root; quiet; call reload s; init s one_for_all | a; reply 1 invalid_spec"},
	spec.PeriodExcludesEnd:       {"| a; ok root; quiet; crash a; start a; quiet; +4999ms; crash a; start a"},
	spec.OnlyCrashesCount: {
		"| a; ok root; quiet; crash a; start a; quiet; crash a; start a",
		"| a; ok root; quiet; crash a normal; start a error; start a error; start a",
	},
	spec.NoRetry:                {"intensity=5 | a; ok root; quiet; crash a", "intensity=5 | a; ok root; quiet; crash a; start a error; quiet; call which_children s; reply 1 a=restarting"},
	spec.NoRetryStillRestarting: {"intensity=5 | a; ok root; quiet; crash a; start a error; quiet; call which_children s; reply 1 a=undefined"},
	spec.FailedRestartGivesUp:   {"intensity=5 | a; ok root; quiet; crash a; exit s", "intensity=5 | a; ok root; quiet; crash a; start a error; exit s badarg"},
	spec.NoRollback:             {"| a; ok root; quiet; call start_child s u:supervisor; begin u; init u | x y; start x error; ok u; reply 1 ok"},
	spec.EndsWhenEmpty:          {"| a:temporary b; ok root; quiet; crash a; stop b; exit s", "| a:temporary; ok root; quiet; crash a; exit s badarg"},
	spec.SignalCarriesReason: {
		"one_for_all | a b; ok root; quiet; crash a; stop b badarg; start a; start b",
		"| a b; ok root; quiet; crash a; start a error; stop b badarg; exit s",
	},
	spec.ExitCarriesReason: {
		"intensity=0 | a b; ok root; quiet; crash a; stop b; exit s badarg",
		"| a; ok root; quiet; crash a; start a error; exit s badarg",
		"| a b; ok root; quiet; crash a; stop b; exit s boom",
	},
	spec.AbandonedSubtreeGoesOn: {"| a; ok root; quiet; call start_child s u:supervisor:1s; boot u | x y; reply 1 ok; quiet;" +
		"call terminate_child s u; signal y; +1s; exit u killed; reply 2 ok; quiet; +1s; exit y; +1s; quiet; +1s"},
	spec.AnyStartOrder:      {"one_for_all | a b; ok root; quiet; crash a; stop b; start b; start a"},
	spec.AnyStopOrder:       {"rest_for_one | a b c; ok root; quiet; crash a; stop b; stop c; start a; start b; start c"},
	spec.AnyGroupStartOrder: {"| a; ok root; quiet; call start_child s u:supervisor; begin u; init u | x y; start y; start x; ok u; reply 1 ok"},
	spec.AnyGroupStopOrder:  {"| a b; ok root; quiet; call stop s shutdown; stop a; stop b; exit s; reply 1 ok"},
	spec.AnyArrivalOrder:    {"intensity=5 | a b c; ok root; quiet; crash a; begin a; +1s; crash b; +1s; crash c; +1s; ok a; start c; +1s; start b"},
	spec.DelayInStart:       {"| a:backoff=1s-3s; ok root; quiet; crash a; +500ms; start a"},
	spec.PoolCountsLive:     {"pool | t; ok root; call start_child s p; start p; reply 1 ok; quiet; call count_children s; reply 2 1/0/0/1"},
	spec.FixedWindow:        {"intensity=2 | a; ok root; quiet; crash a; start a; quiet; +4s; crash a; start a; quiet; +1s; crash a; start a"},
	spec.DropsFinishedTransient: {
		"| a:transient b; ok root; quiet; call terminate_child s a; stop a; reply 1 ok; quiet; call which_children s; reply 2 b=running",
		"| a:transient b; ok root; quiet; crash a; quiet; call which_children s; reply 1 b=running",
	},

	spec.PoolKeepsIgnored: {"pool | t; ok root; call start_child s p; start p ignore; reply 1 ignored; quiet; call count_children s; reply 2 1/1/0/1"},
	spec.PoolMiscountsCancelledRetry: {"pool | t; ok root; call start_child s p; start p; reply 1 ok; quiet;" +
		"call terminate_child s p; stop p; reply 2 ok; quiet; call count_children s; reply 3 1/-1/0/0"},
	spec.ReloadedPoolCrashes:     {"pool | t; ok root; quiet; call reload s; init s pool | t; reply 1 ok; quiet; call which_children s; exit s function_clause; reply 2 noproc"},
	spec.PoolRefusesZeroShutdown: {"| a; ok root; quiet; call start_child s b:0s; reply 1 invalid_spec"},
	spec.UnlinksBeforeStop:       {"pool | t; ok root; call start_child s p; start p; reply 1 ok; quiet; kill s; quiet; +1s; quiet; +1s"},
}

func TestNoDeviationIsWiderThanItsSentence(t *testing.T) {
	for d := range spec.AllDeviations.All() {
		if len(nearMisses[d]) == 0 {
			t.Errorf("%v has no near miss", d)
		}
		for _, text := range nearMisses[d] {
			declared := Dialect{Features: AllFeatures, Profile: Profile{Deviations: d.Set()}}
			v := Check(traceOf(declared, "begin root; init root | z s:supervisor:temporary; start z; boot s "+text+"; quiet"))
			if v.Outcome != Violates || v.Rule == spec.RuleWellFormed.String() {
				t.Errorf("%v, %s: %+v", d, text, v)
			}
		}
	}
}

func TestWeighTellsWhereADeviationIsTakenAndWhereContradicted(t *testing.T) {
	declared := Dialect{Features: AllFeatures, Profile: ProfileOf("no-retry")}
	const failed = "boot root intensity=5 | a b; quiet; crash a; start a error;"
	for text, want := range map[string][2]bool{
		failed + "quiet":                 {true, false},
		failed + "quiet; crash b; quiet": {true, false}, // and then it fails
		failed + "start a; quiet":        {false, true},
		twoWorkers + "crash a; start a":  {false, false},
		twoWorkers + "crash a; quiet":    {false, false},
	} {
		taken, contradicted := new(Checker).Weigh(traceOf(declared, text), declared.Profile.Deviations)
		if got := [2]bool{taken != 0, contradicted != 0}; got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestARunThatTakesADeviationIsJudgedToItsEnd(t *testing.T) {
	for d := range spec.AllDeviations.All() {
		t.Run(d.String(), func(t *testing.T) {
			text := "begin root; init root | z s:supervisor:temporary; start z; boot s " + deviating[d] + "; quiet;"
			declared := Dialect{Features: AllFeatures, Profile: Profile{Deviations: d.Set()}}
			v := Check(traceOf(exact, text))
			if v.Outcome != Violates || v.Deviations != d.Set() || !slices.Contains(d.Text().Breaks, ruleNamed(v.Rule)) {
				t.Errorf("undeclared, it should be a violation that names the deviation: %+v", v)
			}
			if v := Check(traceOf(declared, text+"crash z; start z; quiet")); v.Outcome != Conforms || v.Deviations != d.Set() {
				t.Errorf("declared: %+v\n%s", v, strings.Join(traceOf(declared, text).Describe(), "\n"))
			}
			if v := Check(traceOf(declared, text+"crash z; quiet")); v.Outcome != Violates || v.Missing != "root/z" {
				t.Errorf("declared, a later fault should still be seen: %+v", v)
			}
			others := Dialect{Features: AllFeatures, Profile: Profile{Deviations: spec.AllDeviations &^ d.Set()}}
			if v := Check(traceOf(others, text)); v.Outcome != Violates {
				t.Errorf("no other deviation should allow it: %+v", v)
			}
		})
	}
}

// A search files such a run with the finding that it has for any of them.
func TestAViolationListsEachDeviationThatWouldExplainIt(t *testing.T) {
	const cancelled = "boot root pool intensity=5 | t; call start_child root p; start p; reply 1 ok; call start_child root q; start q; reply 2 ok; quiet;" +
		"crash p; call terminate_child root p; begin p; +1s; error p; reply 3 ok; quiet; call count_children root;"
	for end, want := range map[string]spec.Deviations{
		"reply 4 1/0/0/1; quiet":                   spec.PoolMiscountsCancelledRetry.Set(),
		"crash q; reply 4 1/0/0/1; start q; quiet": spec.PoolMiscountsCancelledRetry.Set() | spec.PoolCountsLive.Set(),
		"crash q; reply 4 1/5/0/1; start q; quiet": 0,
	} {
		v := Check(traceOf(exact, cancelled+end))
		for d := range spec.AllDeviations.All() {
			if v.Outcome != Violates || slices.Contains(slices.Concat(v.Causes, v.Suspects), d.String()) != want.Has(d) {
				t.Errorf("%s, as to %v: %+v", end, d, v)
			}
		}
	}
}

func ruleNamed(name string) spec.Rule {
	return spec.Rule(slices.IndexFunc(Rules(), func(r Rule) bool { return r.Name == name }))
}

func TestASupervisorKeepsToOneWay(t *testing.T) {
	declared := Dialect{Features: AllFeatures, Profile: Profile{Deviations: spec.RefusesZeroShutdown.Set()}}
	text := twoWorkers + "call start_child root c:0s; start c; reply 1 ok; quiet;"
	if v := Check(traceOf(declared, text)); v.Outcome != Conforms || v.Deviations != 0 {
		t.Errorf("a declared deviation need not be taken: %+v", v)
	}
	if v := Check(traceOf(declared, text+"call start_child root d:0s; reply 2 invalid_spec; quiet")); v.Outcome != Violates {
		t.Errorf("one supervisor may not go both ways: %+v", v)
	}
}

func TestOnlyAChildThatIsBeingStoppedMayBeLeftUnlinked(t *testing.T) {
	declared := Dialect{Features: AllFeatures, Profile: Profile{Deviations: spec.UnlinksBeforeStop.Set()}}
	for name, text := range map[string]string{
		"an idle pool":       poolOfTwo + "kill root; stop p killed; quiet; +1s; quiet",
		"another child":      poolOfTwo + "call terminate_child root p; kill root; reply 3 noproc; quiet; +1s; quiet",
		"an earlier child":   twoWorkers + stopping + "signal b; +1s; kill root; reply 1 noproc; quiet; +1s; quiet",
		"a signal that lags": poolOfTwo + stopping + "stop q; kill root; reply 3 noproc; quiet; +1s; stop p killed; quiet",
	} {
		if v := Check(traceOf(declared, text)); v.Outcome != Violates || v.Symptom != "killed-supervisor: missing" {
			t.Errorf("%s: %+v", name, v)
		}
	}
}

func TestAPoolThatCrashesInItsStopMayLeaveAChildUnlinked(t *testing.T) {
	text := poolOfTwo + "crash p; start p ignore; quiet; call stop root shutdown; exit root function_clause; reply 3 noproc; quiet; +1s; quiet"
	for profile, want := range map[spec.Deviations]Outcome{
		spec.PoolKeepsIgnored.Set():                                Violates,
		spec.PoolKeepsIgnored.Set() | spec.UnlinksBeforeStop.Set(): Conforms,
	} {
		if v := Check(traceOf(Dialect{Features: AllFeatures, Profile: Profile{Deviations: profile}}, text)); v.Outcome != want {
			t.Errorf("want %v: %+v", want, v)
		}
	}
}

func TestAStopThatComesAfterAKillIsNotTakenForItsCause(t *testing.T) {
	text := "begin root; init root | s:supervisor:1s; boot s | a; ok root; quiet;" +
		"call terminate_child root s; signal a; +1s; exit s killed; reply 1 ok; quiet; call stop s killed; reply 2 noproc; quiet"
	v := Check(traceOf(exact, text))
	if v.Outcome != Conforms || !slices.Contains(slices.Collect(v.Covered.EachRule()), int(spec.RuleShutdownTimeout)) {
		t.Errorf("the kill should count as one at the shutdown time: %+v", v)
	}
}

func TestAnOpenOrderStillDemandsEachAction(t *testing.T) {
	for name, text := range map[string]string{
		"a child is never started":       "begin root; init root | a b; start b; ok root; quiet",
		"a child is started twice":       "begin root; init root | a b; start b; start b; ok root; quiet",
		"a start comes after a pause":    "begin root; init root | a b; start b; +1s; start a; ok root; quiet",
		"a child is never stopped":       twoWorkers + stopping + "stop a;" + stopped,
		"a stop comes after a pause":     twoWorkers + stopping + "stop a; +1s; stop b;" + stopped,
		"a child is killed early":        twoWorkers + stopping + "signal a; +4s; exit a; signal b; +1s; exit b killed;" + stopped,
		"a group starts before it stops": "boot root one_for_all | a b c; quiet; crash a; stop b; start a; stop c; start b; start c; quiet",
	} {
		if v := Check(traceOf(noOrder, text)); v.Outcome != Violates {
			t.Errorf("%s: %+v", name, v)
		}
	}
}

func TestAReloadMakesAndUnmakesAPoolAsInOTP(t *testing.T) {
	for name, text := range map[string]string{
		"into a pool": twoWorkers + "call reload root; init root pool | t; reply 1 ok; quiet; crash a; quiet;" +
			"call count_children root; reply 2 1/0/0/0; quiet",
		"out of a pool": poolOfTwo + "call reload root; init root | a; reply 3 ok; quiet; crash p; quiet;" +
			"call which_children root; reply 4 a=undefined t=undefined; quiet; call stop root shutdown; exit root; reply 5 ok; stop q; end finished",
	} {
		if v := Check(traceOf(exact, text)); v.Outcome != Conforms {
			t.Errorf("%s: %+v", name, v)
		}
	}
}

func TestAViolationSaysWhatWentWrong(t *testing.T) {
	for text, want := range map[string]string{
		twoWorkers + "crash a; +1s; call count_children root":                            "root/a was never restarted",
		"boot root one_for_all | a b; quiet; crash a; +1s; call count_children root":     "root/a was never restarted",
		twoWorkers + "crash a; +1s; start a; quiet":                                      "root/a was not restarted in time",
		twoWorkers + stopping + "stop b; end stuck":                                      "root/a was never asked to stop",
		twoWorkers + "call count_children root; end stuck":                               "call 1, count_children, was never answered",
		twoWorkers + "crash a; exit root badarg":                                         "root crashed with badarg",
		"boot root intensity=5 | a b; quiet; crash a; crash b; start a; +1s; quiet; +1s": "root/b was never restarted; the run is as if",
	} {
		if v := Check(traceOf(exact, text)); !strings.HasPrefix(v.What, want) {
			t.Errorf("%s: want %q, got %+v", text, want, v)
		}
	}
	refused := traceOf(exact, "begin root; init root | a; error root; quiet")
	refused.Events[2].Reason = "{bad_flags, x}"
	if v := Check(refused); v.What != "root refused to start: {bad_flags, x}" {
		t.Errorf("%+v", v)
	}
}

func TestARequiredDeviationIsDemanded(t *testing.T) {
	const answersAsOTP = poolOfTwo + "call count_children root; reply 3 1/2/0/2; quiet"
	allowed, required := exact, exact
	allowed.Profile = ProfileOf("dynamic-pools")
	required.Required = allowed.Profile.Deviations
	if v := Check(traceOf(allowed, answersAsOTP)); v.Outcome != Conforms {
		t.Errorf("where it is allowed: %+v", v)
	}
	if v := Check(traceOf(required, answersAsOTP)); v.Outcome != Violates {
		t.Errorf("where it is required: %+v", v)
	}
}
