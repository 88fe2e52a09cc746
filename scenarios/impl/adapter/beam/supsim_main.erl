%% Says hello, then hands each command to the process of its run.
-module(supsim_main).
-export([serve/3]).

%% A slot is a number that no other live run has. It keeps registered names apart without using up atoms.
-type runs() :: #{pos_integer() => {pid(), Slot :: pos_integer()}}.

%% Backend is supsim_otp, with the name of a module, or supsim_elixir, with its own source.
-spec serve(port(), module(), binary()) -> no_return().
serve(Port, Backend, Argument) ->
    process_flag(trap_exit, true),
    %% Standard output belongs to the protocol, whatever the module under test prints.
    group_leader(whereis(standard_error), self()),
    ok = logger:set_primary_config(level, none),
    Backend =:= supsim_elixir andalso 'Elixir.Code':compile_string(Argument),
    Dialect = Backend:prepare(Argument),
    supsim_watch:prepare(),
    Hello = Dialect#{protocol => 1, slack => 100, grain => 1000, parallel => 64},
    port_command(Port, [supsim_json:encode(Hello), $\n]),
    loop(Port, Backend, [], #{}).

-spec loop(port(), module(), iodata(), runs()) -> no_return().
loop(Port, Backend, Partial, Runs) ->
    receive
        {Port, {data, {noeol, Part}}} ->
            loop(Port, Backend, [Partial, Part], Runs);
        {Port, {data, {eol, Part}}} ->
            Command = supsim_json:decode(iolist_to_binary([Partial, Part])),
            loop(Port, Backend, [], dispatch(Command, Port, Backend, Runs));
        {Port, eof} ->
            halt(0, [{flush, false}]);
        {'EXIT', Pid, normal} when is_pid(Pid) ->
            loop(Port, Backend, Partial, maps:filter(fun(_, {Run, _}) -> Run =/= Pid end, Runs));
        {'EXIT', _, Reason} ->
            io:format("the adapter crashed: ~tP~n", [Reason, 40]),
            halt(1)
    end.

-spec dispatch(supsim_json:object(), port(), module(), runs()) -> runs().
dispatch(#{do := <<"start">>, run := Number} = Command, Port, Backend, Runs) ->
    [Slot | _] = lists:seq(1, map_size(Runs) + 1) -- [Taken || {_, Taken} <- maps:values(Runs)],
    Run = spawn_link(fun() -> supsim_run:play(supsim_log:new(Port, Number), Backend, Slot) end),
    Run ! {command, Command},
    Runs#{Number => {Run, Slot}};
dispatch(#{run := Number} = Command, _, _, Runs) ->
    #{Number := {Run, _}} = Runs,
    Run ! {command, Command},
    Runs.
