package safety_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/harness"
	"github.com/supsim/supsim/scenarios/harness/internal/safety"
	"github.com/supsim/supsim/scenarios/impl/simulated"
)

// traceOf reads statements such as "exit 2 boom". Process 1 is the root, and process 2 its running worker a.
func traceOf(text string) *model.Trace {
	t := &model.Trace{Events: []model.Event{{Kind: model.Starting, Proc: 1, ID: "root", Spec: &model.Spec{Type: model.Supervisor}}}}
	for statement := range strings.SplitSeq("init 1; begin 2 a; ok 2; ok 1; quiet; "+text, ";") {
		var verb, word string
		var e model.Event
		_, _ = fmt.Sscan(statement, &verb, &e.Proc, &word) // the last two are optional
		e.Reason = model.Reason(word)
		e.Kind = map[string]model.Kind{
			"init": model.Inited, "ok": model.Started, "fail": model.Started, "signal": model.Signalled, "fault": model.Faulted, "exit": model.Exited,
			"stop": model.Called, "count": model.Called, "quiet": model.Quiet, "end": model.Ended, "stuck": model.Ended, "cut": model.Ended,
		}[verb]
		switch verb {
		case "begin":
			e.By, e.ID, e.Spec = 1, word, &model.Spec{}
		case "init":
			e.Config = &model.Config{}
		case "fail":
			e.Result = model.StartError
		case "stop":
			e.Call = &model.Call{Op: model.Stop, Reason: e.Reason}
		case "count":
			e.Call = &model.Call{Op: model.CountChildren}
		case "stuck":
			e.Ending = model.Stuck
		case "cut":
			e.Ending = model.CutOff
		}
		t.Events = append(t.Events, e)
	}
	return t
}

func TestEachFaultBesideADesignThatLooksLikeIt(t *testing.T) {
	const crashed = "fault 2 boom; exit 2 boom; "
	for text, want := range map[string]string{
		crashed + "exit 1 badarg; end":                             "supervisor-crash badarg",
		crashed + "exit 1 {no_child,a,17}; end":                    "supervisor-crash {no_child,_,N}",
		crashed + "exit 1 boom; end":                               "",
		crashed + "begin 3 a; fail 3 refused; exit 1 refused; end": "",
		"stop 1 bye; signal 2; exit 2 shutdown; exit 1 bye; end":   "",
		"stop 1 shutdown; " + crashed + "begin 3 a; ok 3; stuck":   "hang ",
		"count 1; stuck":                                                     "hang ",
		"count 1; cut":                                                       "",
		"stop 1 shutdown; signal 2; stuck":                                   "",
		crashed + "begin 3 a; count 1; stuck":                                "",
		crashed + "exit 1 shutdown; begin 3 a; ok 3; end":                    "start-after-end ",
		crashed + "fault 1 killed; exit 1 killed; begin 3 a; stuck":          "",
		"begin 3 a; ok 3; quiet; cut":                                        "double-start ",
		"begin 3 a; ok 3; signal 2; exit 2 shutdown; quiet; cut":             "",
		"begin 3 a; ok 3; signal 2; quiet; cut":                              "",
		"exit 1 shutdown; quiet; end":                                        "forgotten-child ",
		"exit 1 shutdown; signal 2; end":                                     "",
		"begin 3 a; ok 3; quiet; signal 3; exit 3 shutdown; exit 1 bad; end": "double-start , supervisor-crash bad",
		"exit 9 bad; end":                                                    "",
	} {
		var got []string
		for _, v := range safety.Check(traceOf(text)) {
			got = append(got, v.Rule+" "+v.Evidence)
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

// The harness skips the runs that the model accepts, so this is what shows that the two judges agree on them.
func TestItIsSilentOnRunsThatConform(t *testing.T) {
	sup, _ := simulated.New("sup")
	h := &harness.Harness{Impl: sup, Workers: 1}
	list, _ := h.Suite()
	for seed := range uint64(3000) {
		list = append(list, h.Generate(seed))
	}
	result, err := h.PlayAll(t.Context(), list, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range slices.DeleteFunc(result.Cases, func(c *harness.Finding) bool { return c.Status() != harness.Passed }) {
		if found := safety.Check(c.Trace); found != nil {
			t.Fatalf("%+v\n%s", found, strings.Join(c.Trace.Describe(), "\n"))
		}
	}
}
