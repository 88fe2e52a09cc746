package scenarios_test

import (
	"testing"

	"github.com/supsim/supsim/model"
)

func TestReasonsAreReadAsTerms(t *testing.T) {
	for written, want := range map[string]model.Reason{
		`:normal`: "normal", `"'normal'"`: "normal", `':"shutdown"'`: "shutdown", `'"normal"'`: `"normal"`, `kill`: "kill",

		`{shutdown, done}`:                "shutdown:done",
		`{:shutdown, :done}`:              "shutdown:done",
		`{:shutdown, "a, b"}`:             "shutdown:a, b",
		`{shutdown, {tcp_closed, 42}}`:    "shutdown:{tcp_closed, 42}",
		`"{shutdown, [a, b]}"`:            "shutdown:[a, b]",
		`"{shutdown, <<1, 2>>}"`:          "shutdown:<<1, 2>>",
		`"{:shutdown, %{a: 1, b: 2}}"`:    "shutdown:%{a: 1, b: 2}",
		`"{shutdown, #{a => 1, b => 2}}"`: "shutdown:#{a => 1, b => 2}",
		`"{'shutdown', 'a, }'}"`:          "shutdown:'a, }'",
		`"{shutdown, $,}."`:               "shutdown:$,",
		`"{:shutdown, :ready?}"`:          "shutdown:ready?",
		`"{:shutdown, #PID<0.1.0>}"`:      "shutdown:#PID<0.1.0>",

		`"{:shutdown, code: 1, why: :closed}"`: "shutdown:[code: 1, why: :closed]",
		`{:shutdown, code: 1, why: {:a, 2}}`:   "shutdown:[code: 1, why: {:a, 2}]",
		`'{:shutdown, "a, b": 1, ok?: true,}'`: `shutdown:["a, b": 1, ok?: true]`,
		`{:shutdown, "a": 1}`:                  `shutdown:["a": 1]`,
		`"{:shutdown, :closed, code: 1}"`:      "{:shutdown, :closed, code: 1}",
		`"{shutdown, m:f(), x}"`:               "{shutdown, m:f(), x}",

		`"{shutdown, tcp_closed, 42}"`: "{shutdown, tcp_closed, 42}",
		`{shutdown, tcp_closed, 42}`:   "{shutdown, tcp_closed, 42}",
		`"{shutdown, {a, b}, c}"`:      "{shutdown, {a, b}, c}",
		`"{shutdown, a}, {b}"`:         "{shutdown, a}, {b}",
		`{shutdown}`:                   "{shutdown}",
		`{"shutdown", x}`:              `{"shutdown", x}`,
		`{{shutdown, x}, y}`:           "{{shutdown, x}, y}",
		`{normal, x}`:                  "{normal, x}",
		`{:error, :timeout}`:           "{:error, :timeout}",
		`{:error, {:bad, [1, "x"]}}`:   `{:error, {:bad, [1, "x"]}}`,
		`[shutdown, x]`:                "[shutdown, x]",
	} {
		s := parseOne(t, plainTree+"- do: exit\n  child: root/db\n  reason: "+written)
		if got := s.Steps[0].Reason; got != want {
			t.Errorf("%s is read as %q, want %q", written, got, want)
		}
		roundTrip(t, s)
	}
}
