package adapter

import (
	"os/exec"
	"slices"
	"testing"

	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios/impl"
)

const (
	poolWithAutoShutdown = "tree: {id: root, strategy: simple_one_for_one, auto_shutdown: all_significant, children: [{id: job}]}"
	significantExit      = `tree: {id: root, auto_shutdown: any_significant, children: [{id: a}, {id: b, restart: transient, significant: true}]}
steps: [{do: exit, child: root/b, reason: normal}]`
	addsAChild = `tree: {id: root, strategy: one_for_all, children: [{id: a}]}
steps: [{do: start_child, sup: root, spec: {id: s, type: supervisor}}, {do: exit, child: root/a, reason: boom}]`
)

func wantProfile(t *testing.T, i impl.Implementation, autoShutdown bool, names ...string) {
	t.Helper()
	if d := i.Info().Dialect; !slices.Equal(d.Profile.Names(), names) || d.Features.Has(model.HasAutoShutdown) != autoShutdown {
		t.Errorf("it declares %v and %v", d.Profile.Names(), d.Features.Words())
	}
}

func wantOutcome(t *testing.T, i impl.Implementation, scenario string, want model.Outcome) {
	t.Helper()
	if trace := play(t, i, scenario); model.Check(trace).Outcome != want {
		t.Errorf("%+v\n%s", model.Check(trace), listing(trace))
	}
}

// withWhichChild stands in for OTP 28. It answers with an expression of the entry that was Found.
func withWhichChild(name, answer string) variant {
	return variant{name: name, old: `-spec which_children\(SupRef\)`, new: `
		which_child(Sup, Key) ->
			Place = case is_pid(Key) of true -> 2; false -> 1 end,
			case lists:keyfind(Key, Place, which_children(Sup)) of false -> {error, not_found}; Found -> {ok, ` + answer + `} end.
		${0}`}
}

const asksForOneChild = `
tree: {id: root, children: [{id: a}, {id: pool, type: supervisor, strategy: simple_one_for_one, children: [{id: t}]}]}
steps:
  - {do: which_child, sup: root, id: a}
  - {do: which_child, sup: root, id: b}
  - {do: start_child, sup: root/pool, id: p}
  - {do: which_child, sup: root/pool, id: p}
`

func TestLongAnErlangModuleIsProbed(t *testing.T) {
	long(t)
	neverEnds := variant{name: "never_ends", old: `do_auto_shutdown\(_Child, State=#state\{auto_shutdown = never\}\)`, new: `do_auto_shutdown(_Child, State=#state{})`}
	t.Setenv("ERL_FLAGS", compileVariants(t, nil, likeOTP27, tuplesOnly, neverEnds, withWhichChild("has_which_child", "Found"), withWhichChild("hides_pid", "setelement(2, Found, undefined)")))
	run, wait := sideBySide(t)
	defer wait()
	run("a pool that refuses auto_shutdown raises no alarm", func(t *testing.T) {
		i := opened(t)(Erlang(t.Context(), likeOTP27.name))
		wantProfile(t, i, true, "pool-refuses-auto-shutdown")
		wantOutcome(t, i, poolWithAutoShutdown, model.Conforms)
	})
	for module, want := range map[string]model.Outcome{"has_which_child": model.Conforms, "hides_pid": model.Violates} {
		run(module+" is held to which_child", func(t *testing.T) {
			i := opened(t)(Erlang(t.Context(), module))
			if !i.Info().Dialect.Features.Has(model.HasCall(model.WhichChild)) {
				t.Fatal("the call is not declared")
			}
			wantOutcome(t, i, asksForOneChild, want)
		})
	}
	run("tuples will do", func(t *testing.T) {
		i := opened(t)(Erlang(t.Context(), tuplesOnly.name))
		wantProfile(t, i, false, "tuples-only")
		wantOutcome(t, i, addsAChild, model.Conforms)
	})
	run("a fault is not taken for a limit", func(t *testing.T) {
		i := opened(t)(Erlang(t.Context(), neverEnds.name))
		wantProfile(t, i, true)
		wantOutcome(t, i, significantExit, model.Violates)
	})
}

// newerElixir writes a Supervisor whose init/2 passes auto_shutdown on, as it does from Elixir 1.15.
const newerElixir = `
[dir] = System.argv()
{:ok, {_, [abstract_code: {_, forms}]}} = :beam_lib.chunks(:code.which(Supervisor), [:abstract_code])
{:ok, tokens, _} = :erl_scan.string(~c"""
  init(Children, Options) ->
    {ok, {Flags, Specs}} = old_init(Children, Options),
    {ok, {Flags\#{auto_shutdown => proplists:get_value(auto_shutdown, Options, never)}, Specs}}.
  """)
{:ok, init} = :erl_parse.parse_form(tokens)
renamed = Enum.map(forms, fn {:function, at, :init, 2, clauses} -> {:function, at, :old_init, 2, clauses}; form -> form end)
{:ok, _, code} = :compile.forms(renamed ++ [init])
File.write!(Path.join(dir, "Elixir.Supervisor.beam"), code)
`

func TestANewerElixirIsHeldToAutoShutdown(t *testing.T) {
	need(t, "elixir")
	dir := t.TempDir()
	if out, err := exec.Command("elixir", "-e", newerElixir, "--", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Setenv("ELIXIR_ERL_OPTIONS", "-pa "+dir)
	i := opened(t)(Open(t.Context(), "elixir"))
	wantProfile(t, i, true, "pool-refuses-auto-shutdown")
	wantOutcome(t, i, significantExit, model.Conforms)
	wantOutcome(t, i, poolWithAutoShutdown, model.Conforms)
}
