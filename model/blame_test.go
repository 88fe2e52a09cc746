package model

import "testing"

// In each of these, another rule than the one that is wanted is broken too, or would be under some execution.
func TestAViolationGetsTheRuleOfItsCause(t *testing.T) {
	const (
		overSupervisor = "begin root; init root one_for_all | a s:supervisor:500ms; start a; boot s | b; ok root; quiet;"
		restForOne     = "begin root; init root rest_for_one | s:supervisor a; boot s | b; start a; ok root; quiet;"
		significant    = "boot root one_for_all any_significant | a:transient b:transient:significant; quiet;"
	)
	for name, c := range map[string]struct{ text, rule string }{
		"an orphan is left running during a stop": {twoWorkers + stopping + "signal b; +50ms; kill root; reply 1 noproc; +10ms; exit b shutdown; quiet; end finished",
			"killed-supervisor"},
		"a start that might be refused never returns": {"begin root; init root pool any_significant | t:transient; quiet; call start_child root p; start p; reply 1 ok; quiet",
			"start-synchronous"},
		"a crash might pass a reason on": {"begin root; init root | s:supervisor a; begin s; init s |; ok s; start a error; exit s badarg; error root; quiet",
			"supervisor-crash"},
		"a supervisor that hangs in its stop is killed": {overSupervisor + "call terminate_child root s; stop b; +500ms; exit s killed; reply 1 ok; quiet",
			"stop-request"},
		"a stop request is ignored above a supervisor": {nested + stopping + "+1ms; end stuck", "stop-request"},
		"an exit is ignored beside a supervisor":       {overSupervisor + "crash a; quiet", "restart-permanent"},
		"a group restart leaves a supervisor alone":    {overSupervisor + "crash a; +1ms; start a; quiet", "one-for-all-order"},
		"an earlier worker is stopped too": {"boot root rest_for_one | a b; quiet; crash b; stop a; start a error; exit root; quiet",
			"rest-for-one-order"},
		"an earlier supervisor is stopped too": {restForOne + "crash a; signal b; +1s; exit b shutdown; exit s; boot s | b; start a; quiet",
			"rest-for-one-order"},
		"a pool stops its supervisors one by one": {"boot root pool | t:supervisor; call start_child root p; boot p | a; reply 1 ok;" +
			"call start_child root q; boot q | b; reply 2 ok; quiet;" + stopping + "signal a; +1s; exit a shutdown; exit p; stop b; exit q; exit root; reply 3 ok; quiet",
			"pool-stop-concurrent"},
		"it gives up beside a stop request": {"boot root one_for_all | a b; quiet; crash a; stop b;" + stopping + "exit root; reply 1 noproc; quiet", "intensity-within"},
		"a clean exit restarts the group":   {significant + "crash a normal; stop b; start a; start b; quiet", "restart-transient"},
		"it shuts down after a call":        {significant + "call count_children root; reply 1 2/2/0/2; stop b; stop a; exit root; quiet", "auto-shutdown-only-significant"},
		"it shuts down after a call, by flags that a reload has brought": {twoWorkers + "call reload root; init root any_significant | a b; reply 1 ok; quiet;" +
			"call count_children root; reply 2 2/2/0/2; stop b; stop a; exit root; quiet", "auto-shutdown-only-significant"},
		"a call is not answered before it stops": {significant + "call terminate_child root b; stop b; +1s; stop a; exit root; quiet", "call-answered"},
	} {
		if v := Check(traceOf(exact, c.text)); v.Outcome != Violates || v.Rule != c.rule {
			t.Errorf("%s: want %s, got %s: %q", name, c.rule, v.Rule, v.Allowed)
		}
	}
}
