package model

import (
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/model/internal/spec"
)

var exact = Dialect{Features: AllFeatures}

const (
	twoWorkers = "boot root | a b; quiet;"
	stopping   = "call stop root shutdown;"
	stopped    = "exit root; reply 1 ok; quiet"
	poolOfTwo  = "boot root pool intensity=5 | t; call start_child root p; start p; reply 1 ok;" +
		"call start_child root q; start q; reply 2 ok; quiet;"
	nested  = "begin root; init root intensity=5 | s:supervisor; boot s | a; ok root; quiet;"
	delayed = "boot root intensity=5 | a:backoff=1s-3s; quiet; crash a;"
)

// Each rule has a beginning that goes on in one way that keeps the rule, and in one that breaks it.
var breaches = map[spec.Rule]struct{ given, legal, illegal string }{
	spec.RuleStartOrder:       {"begin root; init root | a b;", "start a; start b; ok root", "start b; start a; ok root"},
	spec.RuleStartSynchronous: {"begin root; init root | a; begin a;", "+1s; ok a; ok root", "ok root; +1s; ok a"},
	spec.RuleStartRollback:    {"begin root; init root | a b; start a; start b error;", "stop a; error root; quiet", "error root; quiet"},
	spec.RuleStartIgnore:      {"begin root; init root | a b; start a ignore;", "start b; ok root; quiet", "error root; quiet"},
	spec.RuleInitResult:       {"begin root; init root ignore;", "ignore root; quiet", "ok root; quiet"},
	spec.RuleInvalidSpec:      {"begin root; init root | a:temporary:significant;", "error root; quiet", "start a; ok root; quiet"},
	spec.RuleValidSpec:        {twoWorkers + "call start_child root c:0s;", "start c; reply 1 ok; quiet", "reply 1 invalid_spec; quiet"},
	spec.RuleRestartPermanent: {twoWorkers + "crash a normal;", "start a; quiet", "quiet"},
	spec.RuleRestartTransient: {"boot root | a:transient; quiet; crash a shutdown:done;", "quiet", "start a; quiet"},
	spec.RuleRestartTemporary: {"boot root one_for_all | a b:temporary; quiet; crash b;", "quiet", "stop a; start a; quiet"},
	spec.RuleOneForOneAlone:   {twoWorkers + "crash a;", "start a; quiet", "stop b; start a; start b; quiet"},
	spec.RuleOneForAllOrder: {"boot root one_for_all | a b c; quiet; crash b;",
		"stop c; stop a; start a; start b; start c; quiet", "stop a; stop c; start a; start b; start c; quiet"},
	spec.RuleRestForOneOrder: {"boot root rest_for_one | a b c; quiet; crash b;",
		"stop c; start b; start c; quiet", "stop c; stop a; start a; start b; start c; quiet"},
	spec.RulePoolRestart:  {poolOfTwo + "crash p;", "start p; quiet", "start q; quiet"},
	spec.RuleRestartRetry: {"boot root intensity=5 | a; quiet; crash a; start a error;", "start a; quiet", "quiet"},
	spec.RuleStaleRetry: {"boot root intensity=5 | a; quiet; crash a; begin a; +1s; call terminate_child root a; +1s; error a; reply 1 ok;",
		"quiet", "start a; quiet"},
	spec.RuleIntensityExceeded: {twoWorkers + "crash a; start a; quiet; +5s; crash b;", "stop a; exit root; quiet", "start b; quiet"},
	spec.RuleIntensityRetries:  {twoWorkers + "crash a; start a error;", "stop b; exit root; quiet", "start a; quiet"},
	spec.RuleIntensityWithin:   {twoWorkers + "crash a;", "start a; quiet", "stop b; exit root; quiet"},
	spec.RuleIntensityWindow:   {twoWorkers + "crash a; start a; quiet; +5001ms; crash b;", "start b; quiet", "stop a; exit root; quiet"},
	spec.RuleEscalation:        {"boot root intensity=0 | a b; quiet; crash a; stop b;", "exit root; quiet", "exit root normal; quiet"},
	spec.RuleForgetsChanges: {nested + "call start_child s x; start x; reply 1 ok; quiet;" +
		"call stop s shutdown; stop x; stop a; exit s; reply 2 ok; begin s; init s | a; start a;", "ok s; quiet", "start x; ok s; quiet"},
	spec.RuleAutoAny: {"boot root any_significant | a b:temporary:significant; quiet; crash b;", "stop a; exit root; quiet", "quiet"},
	spec.RuleAutoAll: {"boot root all_significant | a:temporary:significant b:temporary:significant; quiet; crash b;",
		"quiet; crash a; exit root; quiet", "stop a; exit root; quiet"},
	spec.RuleAutoOnlySignificant: {"boot root any_significant | a b:temporary; quiet; crash b;", "quiet", "stop a; exit root; quiet"},
	spec.RuleStopRequest:         {twoWorkers + stopping, "stop b; stop a;" + stopped, "end stuck"},
	spec.RuleStopOrder:           {twoWorkers + stopping + "signal b;", "+1s; exit b; stop a;" + stopped, "stop a; +1s; exit b;" + stopped},
	spec.RuleStopSignal:          {"boot root | a; quiet; call stop root boom;", "stop a; exit root boom; reply 1 ok", "stop a boom; exit root boom; reply 1 ok"},
	spec.RuleStopReason:          {"boot root | a; quiet; call stop root boom; stop a;", "exit root boom; reply 1 ok", stopped},
	spec.RuleStopWaits:           {"boot root | a; quiet;" + stopping + "signal a;", "+1s; exit a;" + stopped, "reply 1 ok; +1s; exit a; exit root; quiet"},
	spec.RuleShutdownBrutal:      {"boot root | a:brutal_kill; quiet;" + stopping, "exit a killed;" + stopped, "stop a;" + stopped},
	spec.RuleShutdownGrace:       {"boot root | a:50ms; quiet;" + stopping + "signal a;", "+50ms; exit a killed;" + stopped, "+49ms; exit a killed;" + stopped},
	spec.RuleShutdownTimeout:     {"boot root | a:50ms; quiet;" + stopping + "signal a;", "+50ms; exit a killed;" + stopped, "+51ms; exit a killed;" + stopped},
	spec.RuleShutdownInfinity:    {"boot root | a:infinity; quiet;" + stopping + "signal a; +1h;", "exit a;" + stopped, "exit a killed;" + stopped},
	spec.RulePoolStopConcurrent: {poolOfTwo + stopping + "signal p;",
		"signal q; +1s; exit q; exit p; exit root; reply 3 ok", "+1s; exit p; signal q; +1s; exit q; exit root; reply 3 ok"},
	spec.RuleKilledSupervisor:   {twoWorkers + "kill root; stop b killed;", "signal a killed; quiet; end finished", "quiet; end finished"},
	spec.RuleCallStartChild:     {twoWorkers + "call start_child root a;", "reply 1 already_started", "reply 1 already_present"},
	spec.RuleCallTerminateChild: {twoWorkers + "call terminate_child root a;", "stop a; reply 1 ok; quiet", "stop a; reply 1 ok; start a; quiet"},
	spec.RuleCallRestartChild:   {twoWorkers + "call restart_child root a;", "reply 1 running", "reply 1 ok"},
	spec.RuleCallDeleteChild:    {twoWorkers + "call delete_child root x;", "reply 1 not_found", "reply 1 ok"},
	spec.RuleCallGetChildSpec:   {"boot root | a:transient:1s; call get_childspec root a;", "reply 1 transient:1s", "reply 1 transient:5s"},
	spec.RuleCallWhichChildren:  {twoWorkers + "call which_children root;", "reply 1 b=running a=running", "reply 1 a=running a=running"},
	spec.RuleCallCountChildren: {"boot root intensity=5 | a b; quiet; crash a; begin a; +1s; call count_children root; +1s; crash b; +1s; ok a;",
		"reply 1 2/1/0/2; start b; quiet", "reply 1 2/2/0/2; start b; quiet"},
	spec.RuleCallAnswered: {twoWorkers + "call count_children root from=a;", "reply 1 2/2/0/2; end finished", "end stuck"},
	spec.RuleCallWhileBusy: {twoWorkers + "crash a; begin a; +1s; call count_children root;",
		"+1s; ok a; reply 1 2/2/0/2; quiet", "reply 1 2/2/0/2; +1s; ok a; quiet"},
	spec.RuleCallNoProc: {"boot root | a; quiet;" + stopping + "signal a; +1s; call count_children root; +1s; exit a; exit root; reply 1 ok;",
		"reply 2 noproc; end finished", "end stuck"},
	spec.RulePoolForgetsIgnored: {poolOfTwo + "crash p; start p ignore; quiet; call count_children root;", "reply 3 1/1/0/1", "reply 3 1/2/0/2"},
	spec.RulePoolCancelsRetry: {poolOfTwo + "crash p; call terminate_child root p; begin p; +1s; error p; reply 3 ok; quiet; call count_children root;",
		"reply 4 1/1/0/1", "reply 4 1/0/0/1"},
	spec.RulePoolMaxChildren: {"boot root pool max=1 | t; call start_child root p; start p; reply 1 ok; quiet; call start_child root q;",
		"reply 2 max_children; quiet", "start q; reply 2 ok; quiet"},
	spec.RuleReload: {twoWorkers + "call reload root; init root | c b; reply 1 ok;",
		"quiet; call stop root shutdown; stop a; stop b; exit root; reply 2 ok", "start c; quiet"},
	spec.RuleNameUnique: {"begin root; init root | s:supervisor:name=n u:supervisor:name=n; boot s |;",
		"start u name_taken; exit s; error root; quiet", "boot u |; ok root; quiet"},
	spec.RuleNameFreed: {"begin root; init root | s:supervisor:name=n; boot s |; ok root; quiet; kill s;",
		"boot s |; quiet", "start s name_taken; exit root; quiet"},
	spec.RuleArrivalOrder: {"boot root intensity=5 | a b c; quiet; crash a; begin a; +1s; crash b; +1s; crash c; +1s; ok a;",
		"start b; start c; quiet", "start c; start b; quiet"},
	spec.RuleCallWhichChild: {twoWorkers + "call which_child root a;", "reply 1 a=running", "reply 1 a=restarting"},
	spec.RuleBackoffDelay:   {delayed, "call which_children root; reply 1 a=restarting; +1s; start a; quiet", "start a; quiet"},
	spec.RuleBackoffGrowth:  {delayed + "+1s; start a error; +2s; start a; quiet; +3s; crash a;", "+3s; start a; quiet", "+1s; start a; quiet"},
	spec.RuleBackoffReset:   {delayed + "+1s; start a; quiet; +3001ms; crash a;", "+1s; start a; quiet", "+2s; start a; quiet"},
	spec.RuleBackoffJitter:  {"boot root | a:backoff=1s-3s:jitter; quiet; crash a;", "+500ms; start a; quiet", "+499ms; start a; quiet"},
	spec.RuleBackoffGroup: {"boot root one_for_all | a b:backoff=1s-3s; quiet; crash b;",
		"signal a; +1s; exit a; +1s; start a; start b; quiet", "+1s; signal a; +1s; exit a; start a; start b; quiet"},
	spec.RuleBackoffCancel: {delayed + "+500ms; call terminate_child root a; reply 1 ok;", "+2s; quiet", "+500ms; start a; quiet"},
	spec.RuleBackoffOverlap: {"boot root | a:backoff=1s-3s b:backoff=1s-3s; quiet; crash a; +500ms; crash b;",
		"+500ms; start a; +500ms; start b; quiet", "exit root; quiet"},
	spec.RuleBackoffFirstStart: {"begin root; init root | a:backoff=1s-3s:retry_first_start; start a error;", "ok root; +1s; start a; quiet", "error root; quiet"},
	spec.RuleBackoffForever:    {"boot root | a:backoff=1s-3s:forever; quiet; crash a; +1s; start a; quiet; crash a;", "+2s; start a; quiet", "exit root; quiet"},
	spec.RuleSupervisorCrash:   {"boot root | a:temporary; quiet; crash a;", "quiet", "exit root badarg; quiet"},
	spec.RuleNoCause:           {twoWorkers + "+1s;", "quiet", "stop a; start a; quiet"},
	spec.RuleWellFormed:        {twoWorkers + "crash a;", "start a; quiet", "exit a boom; start a; quiet"},
}

func TestEachRuleIsKeptByOneTraceAndBrokenByAnother(t *testing.T) {
	for _, r := range spec.Rules() {
		c := breaches[r]
		name := r.String()
		t.Run(name, func(t *testing.T) {
			if v := Check(traceOf(exact, c.given+c.legal)); v.Outcome != Conforms || !slices.Contains(slices.Collect(v.Covered.EachRule()), int(r)) {
				t.Errorf("the legal trace should conform and exercise the rule: %+v", v)
			}
			trace, given := traceOf(exact, c.given+c.illegal), len(traceOf(exact, c.given).Events)-1
			v := Check(trace)
			if v.Outcome != Violates || v.Rule != name || v.Event < given || len(v.Allowed) == 0 || v.Allowed[0] == "" {
				t.Errorf("the illegal trace should break the rule, at event %d or later: %+v\n%s", given, v, strings.Join(trace.Describe(), "\n"))
			}
		})
	}
}

func TestRulesAndSituationsFitACoverage(t *testing.T) {
	if len(Rules()) > 128 || len(Situations()) > 64 {
		t.Fatal("Coverage has 128 bits for rules, and 64 for situations")
	}
	seen := map[string]bool{"": true}
	for _, r := range Rules() {
		if seen[r.Name] || r.Summary == "" || r.Detail == "" || r.Source == "" {
			t.Errorf("the rule %+v lacks words of its own", r)
		}
		seen[r.Name] = true
	}
	if got := len(AllFeatures.Words()); got != len(featureWords) || AllFeatures != 1<<got-1 {
		t.Errorf("%d words for the features %b", len(featureWords), AllFeatures)
	}
}
