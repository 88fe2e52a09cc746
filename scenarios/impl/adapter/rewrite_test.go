package adapter

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/supsim/supsim/model"
)

// wrapper writes a module that hands all to OTP's supervisor, and evaluates an expression before it handles an exit.
func wrapper(t *testing.T, dir, name, expression string) string {
	t.Helper()
	file := filepath.Join(dir, name+".erl")
	source := "-module(" + name + `).
		-export([start_link/2, init/1, handle_call/3, handle_cast/2, handle_info/2, terminate/2, spin/0, poll/1, ping/1]).
		start_link(Module, Argument) -> gen_server:start_link(?MODULE, {self, Module, Argument}, []).
		init(Argument) -> supervisor:init(Argument).
		handle_call(Request, From, State) -> supervisor:handle_call(Request, From, State).
		handle_cast(Request, State) -> supervisor:handle_cast(Request, State).
		handle_info({'EXIT', _, {crash, _}} = Exit, State) -> ` + expression + `, supervisor:handle_info(Exit, State);
		handle_info(Message, State) -> supervisor:handle_info(Message, State).
		terminate(Reason, State) -> supervisor:terminate(Reason, State).
		spin() -> spin().
		poll(Message) -> receive Message -> ok after 0 -> poll(Message) end.
		ping(-1) -> ok; ping(N) -> pong(lists:sum([N, 1]) rem 7).
		pong(N) -> ping(N).
		`
	if err := os.WriteFile(file, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

// The modules have no abstract code, so each is rewritten from the source beside it.
func TestLongWhatTheSchedulerMakesOfAModule(t *testing.T) {
	long(t)
	const wait = "\n  - {do: wait, for: 1000h}"
	const matchPastTheEnd = `case binary:part(binary:copy(<<"a">>, 200), 0, 100) of <<_:100/binary, "aaa", _/binary>> -> exit(matched); _ -> ok end`
	type use struct {
		name, expression, more string
		refusal, trace         string
		outcome                model.Outcome
	}
	priority := use{name: "priority", expression: "erlang:send(self(), a, [priority])", refusal: "asks for priority messages"}
	if need(t, "erl"); exec.Command("erl", "-noshell", "-eval", `halt(case catch alias([priority]) of {'EXIT', _} -> 1; _ -> 0 end).`).Run() != nil {
		priority.refusal, priority.trace, priority.outcome = "", "badarg", model.Violates // before OTP 28
	}
	cases := []use{
		{name: "own_table", expression: "ets:insert(ets:new(t, []), {rand:uniform(), os:timestamp()})", trace: "finished"},
		{name: "polls", expression: "spawn(erlang, send, [self(), go]), poll(go)", trace: "finished"},
		{name: "matches_a_part", expression: matchPastTheEnd, trace: "finished"},
		{name: "ticks", expression: "timer:send_interval(1000, tick)", more: wait, trace: "cut"},
		{name: "spins", expression: "spin()", trace: "spinning without effect in spins:spin/0, called by ", outcome: model.Violates},
		{name: "spins_in_two", expression: "ping(0)", trace: "spinning without effect in spins_in_two:ping/1 and spins_in_two:pong/1, called by ", outcome: model.Violates},
		{name: "polls_in_vain", expression: "poll(nothing)", trace: "spinning without effect in polls_in_vain:poll/1 (polls_in_vain.erl:11), called by ", outcome: model.Violates},
		{name: "calls_nothing", expression: "missing:function()", trace: "undef in missing:function/0", outcome: model.Violates},
		{name: "named_table", expression: "ets:new(t, [named_table])", refusal: "calls ets:new/2 with a table that has a name"},
		{name: "opens_a_port", expression: `open_port({spawn, "true"}, [])`, refusal: "calls erlang:open_port/2, in opens_a_port:handle_info/2 (opens_a_port.erl:7)"},
		{name: "asks_the_vm", expression: "gen_server:call(kernel_sup, which_children)", refusal: "the VM's own process kernel_sup"},
		priority,
		{name: "no_source", expression: "ok", refusal: "no abstract code, and no_source.erl is neither in"},
	}
	dir := t.TempDir()
	var files []string
	for _, c := range cases {
		files = append(files, wrapper(t, dir, c.name, c.expression))
	}
	compileErlang(t, append([]string{"-o", dir}, files...)...)
	if err := os.Remove(filepath.Join(dir, "no_source.erl")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("ERL_FLAGS", "-pa "+filepath.ToSlash(dir))
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			var trace *model.Trace
			i, err := Open(t.Context(), "sim:erlang:"+c.name)
			if err == nil {
				defer i.Close()
				plan := parse(t, "tree: {id: root, children: [{id: a}]}\nsteps:\n  - {do: exit, child: root/a, reason: boom}"+c.more).Plan
				trace, err = i.NewPlayer().Play(t.Context(), plan, nil)
			}
			switch {
			case c.refusal != "":
				wantFailure(t, err, c.refusal, "on the real clock, with --impl erlang:"+c.name)
			case err != nil:
				t.Fatal(err)
			case model.Check(trace).Outcome != c.outcome || !strings.Contains(listing(trace), c.trace):
				t.Errorf("%+v\n%s", model.Check(trace), listing(trace))
			}
		})
	}
}
