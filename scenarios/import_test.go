package scenarios_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/supsim/supsim/faults"
	"github.com/supsim/supsim/model"
	"github.com/supsim/supsim/scenarios"
)

func need(t *testing.T, program string) {
	if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") == "true" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(program + " is not installed")
	}
}

func long(t *testing.T) {
	if os.Getenv("SUPSIM_LONG") == "" {
		t.Skip("set SUPSIM_LONG=1")
	}
}

// compile builds a source in a new folder, goes there, and checks at the end that no worker has run. It returns the old folder's testdata.
func compile(t *testing.T, compiler, file string) string {
	need(t, compiler)
	testdata, _ := filepath.Abs("testdata/import")
	dir := t.TempDir()
	t.Chdir(dir)
	if out, err := exec.CommandContext(t.Context(), compiler, filepath.Join(testdata, file)).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Setenv("ERL_FLAGS", "-pa "+dir)
	t.Cleanup(func() {
		if what, err := os.ReadFile(filepath.Join(dir, "started")); err == nil {
			t.Errorf("import started %s", what)
		}
	})
	return testdata
}

type source struct {
	Elixir           bool
	Module, Argument string
	Configs          []string
}

func (s source) String() string {
	if s.Elixir {
		return "elixir:" + s.Module
	}
	return "erlang:" + s.Module
}

type imported struct {
	Scenario []byte
	Unseen   []string
}

func importTree(t *testing.T, from source) (tree imported, err error) {
	tree.Scenario, tree.Unseen, err = scenarios.Import(t.Context(), from.String(), from.Argument, from.Configs)
	return tree, err
}

func importsAs(t *testing.T, from source, config, file string) imported {
	t.Helper()
	if err := os.WriteFile(from.Configs[0], []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	tree, err := importTree(t, from)
	if err != nil {
		t.Fatal(err)
	}
	want, _ := os.ReadFile(file)
	if diff := cmp.Diff(string(want), string(tree.Scenario)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if _, warnings, err := scenarios.LoadWithWarnings(file); err != nil || warnings != nil {
		t.Errorf("it opens with %q and error %v", warnings, err)
	}
	return tree
}

func TestImportOfErlang(t *testing.T) {
	testdata := compile(t, "erlc", "shop_sup.erl")
	tree := importsAs(t, source{Module: "shop_sup", Configs: []string{"sys.config"}}, "[{shop, [{intensity, 7}]}].", filepath.Join(testdata, "shop_sup.yaml"))
	if want := strings.Count(string(tree.Scenario), "# cannot see into it"); len(tree.Unseen) != want {
		t.Errorf("these are unseen: %q", tree.Unseen)
	}
}

func TestImportOfElixir(t *testing.T) {
	testdata := compile(t, "elixirc", "shop.ex")
	from := source{Elixir: true, Module: "Shop.Application", Configs: []string{"config.exs"}}
	importsAs(t, from, "import Config\nconfig :shop, carts: 50", filepath.Join(testdata, "shop.yaml"))
}

// The id of each child begins with what import must say of its name.
func TestImportTellsWorkersNames(t *testing.T) {
	compile(t, "elixirc", "names.ex")
	tree, err := importTree(t, source{Elixir: true, Module: "Names.Application"})
	if err != nil {
		t.Fatal(err)
	}
	list, err := scenarios.Parse("names", tree.Scenario)
	if err != nil || len(list[0].Tree.Children) < 20 {
		t.Fatalf("%v\n%s", err, tree.Scenario)
	}
	for _, child := range list[0].Tree.Children {
		got := "named " + child.Name
		if child.MaybeNamed {
			got = "maybe"
		} else if child.Name == "" {
			got = "none"
		}
		if want, _, _ := strings.Cut(child.ID, ";"); got != want {
			t.Errorf("%s: got %s", child.ID, got)
		}
	}
	want := []string{
		"root/none; owns a supervisor: this worker starts a supervisor, whose children are left out",
		"root/none; fills a pool: this worker adds children with start_child, which are left out",
		"root/maybe; missing: what Names.Missing.start_link/0 starts is not known",
	}
	if diff := cmp.Diff(want, tree.Unseen); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestImportTakesTheReturnedRootAndRunsNoWorker(t *testing.T) {
	compile(t, "erlc", "starts.erl")
	app := `{application, dep, [{vsn, "1"}, {registered, [bus]}, {mod, {starts, worker}}]}.`
	if err := os.WriteFile("dep.app", []byte(app), 0o600); err != nil {
		t.Fatal(err)
	}
	start := func(how string) source { return source{Module: "starts", Argument: how} }
	answers(t, map[string]source{
		"id: second":        start("helper_first"),
		"id: first":         start("helper_last"),
		"id: after_failure": start("fails_after_root"),
		"id: indirect":      start("indirect"),
		"calls the process bus, which is not there, as import starts no worker and no application; it may belong to dep": start("needs_process"),
		"uses the ETS table routes, which is not": start("needs_table"),
	})
}

func answers(t *testing.T, cases map[string]source) {
	for want, from := range cases {
		tree, err := importTree(t, from)
		got := fmt.Sprint(err)
		if err == nil {
			got = string(tree.Scenario)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%#v gives %s\nwant %q", from, got, want)
		}
	}
}

func TestLongImportOfErlangArgumentsAndRefusals(t *testing.T) {
	long(t)
	compile(t, "erlc", "shop_sup.erl")
	if err := os.MkdirAll("_build/default/lib", 0o700); err != nil {
		t.Fatal(err)
	}
	answers(t, map[string]source{
		"auto_shutdown: any_significant":                     {Module: "shop_sup", Argument: "{room, 1}"},
		"no term of Erlang":                                  {Module: "shop_sup", Argument: "{room,"},
		"fails with function_clause (shop_sup.erl:":          {Module: "shop_sup", Argument: "42"},
		"returns ignore here, so there is no tree":           {Module: "shop_sup", Argument: "off"},
		"exit status 7":                                      {Module: "shop_sup", Argument: "halt"},
		"--config none: no such file":                        {Module: "shop_sup", Configs: []string{"none"}},
		"put ERL_LIBS=_build/default/lib before the command": {Module: "shop"},
		"(it is a gen_server)":                               {Module: "global"},
		"(it is a supervisor_bridge)":                        {Module: "user_sup"},
	})
}

func TestLongImportOfElixirArgumentsAndRefusals(t *testing.T) {
	long(t)
	compile(t, "elixirc", "shop.ex")
	answers(t, map[string]source{
		"the argument that start_link gives it": {Elixir: true, Module: "Shop.Web"},
		"max_children: 3":                       {Elixir: true, Module: "Shop.Carts", Argument: "1 + 2"},
		"counts this machine's cores":           {Elixir: true, Module: "Shop.Cores"},
		"(it is a GenServer)":                   {Elixir: true, Module: "Shop.Repo"},
		"no term of Elixir":                     {Elixir: true, Module: "Shop.Web", Argument: "%{"},
	})
}

// describe prints a line for each child spec below the root of a running application, as OTP tells it.
const describe = `App = list_to_atom(os:getenv("APP")), {ok, _} = application:ensure_all_started(App),
	{Root, _} = application_master:get_child(application_controller:get_master(App)),
	Text = fun(Id) when is_atom(Id) -> string:replace(atom_to_list(Id), "Elixir.", ""); (Id) -> io_lib:format("~0tp", [Id]) end,
	Walk = fun Walk(Sup, Path) ->
		[begin
			{ok, #{restart := Restart, shutdown := Shutdown}} = supervisor:get_childspec(Sup, Id),
			Name = [Text(N) || is_pid(Pid), {registered_name, N} <- [process_info(Pid, registered_name)]],
			io:format("spec ~ts/~ts ~p ~p name=~ts~n", [Path, Text(Id), Restart, Shutdown, Name]),
			is_pid(Pid) andalso element(1, proc_lib:translate_initial_call(Pid)) =:= supervisor andalso Walk(Pid, [Path, "/", Text(Id)])
		 end || {Id, Pid, _, _} <- supervisor:which_children(Sup), Id =/= undefined]
	end,
	Walk(Root, "root"), halt().`

// What runs may have more children, which the application adds later.
func TestLongRealApplicationsRunWhatWasImported(t *testing.T) {
	long(t)
	need(t, "elixir")
	elixir, err := exec.CommandContext(t.Context(), "elixir", "-e", "IO.write(Path.dirname(:code.lib_dir(:elixir)))").Output()
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("ERL_LIBS", string(elixir))
	for app, from := range map[string]source{
		"kernel": {Module: "kernel_sup"}, "sasl": {Module: "sasl"}, "ssl": {Module: "ssl"}, "mnesia": {Module: "mnesia"},
		"logger": {Elixir: true, Module: "Logger"}, "ex_unit": {Elixir: true, Module: "ExUnit"}, "iex": {Elixir: true, Module: "IEx"},
	} {
		t.Setenv("APP", app)
		running, err := exec.CommandContext(t.Context(), "erl", "-noinput", "-eval", describe).Output()
		tree, importErr := importTree(t, from)
		if err != nil || importErr != nil {
			t.Fatalf("%s: %v, %v\n%s", app, err, importErr, running)
		}
		list, err := scenarios.Parse(app, tree.Scenario)
		if err != nil {
			t.Fatal(err)
		}
		specs := specLines(list[0].Tree, "root")
		for _, line := range specs {
			if !strings.Contains(string(running), line) {
				t.Errorf("%s does not run %s\n%s", app, line, running)
			}
		}
		t.Logf("%s: %d specs imported, %d running, %d unseen", app, len(specs), strings.Count(string(running), "spec "), len(tree.Unseen))
		if len(specs) < min(2, strings.Count(string(running), "spec ")) { // a newer Logger has no children
			t.Errorf("%s has only %q", app, specs)
		}
		if app != "kernel" {
			bootsWith(t, from, specs)
		}
	}
}

// bootsWith checks that a boot gives the same paths and specs as the plain import.
func bootsWith(t *testing.T, from source, specs []string) {
	file, _, err := scenarios.ImportBooted(t.Context(), from.String(), "", nil)
	if err != nil {
		t.Fatalf("%s: %v", from, err)
	}
	list, err := scenarios.Parse(from.Module, file)
	if err != nil {
		t.Fatal(err)
	}
	booted := strings.Join(specLines(list[0].Tree, "root"), "")
	for _, line := range specs {
		if spec, _, _ := strings.Cut(line, "name="); !strings.Contains(booted, spec) {
			t.Errorf("the boot of %s lacks %s", from, spec)
		}
	}
}

func specLines(n *faults.Node, path string) (lines []string) {
	for _, child := range n.Children {
		// A temporary child that has ended has no spec.
		if n.Strategy == model.Pool || child.Restart == model.Temporary {
			continue
		}
		shutdown := child.Shutdown.String()
		if child.Shutdown >= 0 {
			shutdown = fmt.Sprint(time.Duration(child.Shutdown).Milliseconds())
		}
		name := child.Name + "\n"
		if child.MaybeNamed {
			name = ""
		}
		lines = append(lines, fmt.Sprintf("spec %s/%s %s %s name=%s", path, child.ID, child.Restart, shutdown, name))
		lines = append(lines, specLines(child, path+"/"+child.ID)...)
	}
	return lines
}
