%% Says hello, then hands each command to the process of its run.
-module(supsim_main).
-export([serve/4]).

-record(adapter, {
    port :: port(),
    clock :: module(),
    backend :: module(),
    %% A slot is a number that no other live run has. It keeps registered names apart without using up atoms.
    runs = #{} :: #{Number :: binary() => {pid(), Slot :: pos_integer()}}
}).

%% Clock is supsim_run or supsim_simulation. Backend is supsim_otp, with the name of a module,
%% or supsim_elixir, with its own source.
-spec serve(port(), module(), module(), binary()) -> no_return().
serve(Port, Clock, Backend, Argument) ->
    process_flag(trap_exit, true),
    %% Standard output belongs to the protocol, whatever the module under test prints.
    group_leader(whereis(standard_error), self()),
    ok = logger:set_primary_config(level, none),
    _ = [persistent_term:put({supsim_beam, Module}, Code) || Backend =:= supsim_elixir, {Module, Code} <- 'Elixir.Code':compile_string(Argument)],
    #{profile := Profile} = Dialect = Backend:prepare(Argument),
    Timing = Clock:prepare(Backend, Argument),
    Hello = (maps:merge(Dialect, Timing))#{protocol => 1, grain => 1000, extensions => [worker_names],
                                           profile => Profile ++ maps:get(profile, Timing, [])},
    port_command(Port, [supsim_json:encode(Hello), $\n]),
    loop([], #adapter{port = Port, clock = Clock, backend = Backend}).

-spec loop(iodata(), #adapter{}) -> no_return().
loop(Partial, #adapter{port = Port, runs = Runs} = Adapter) ->
    receive
        {Port, {data, {noeol, Part}}} ->
            loop([Partial, Part], Adapter);
        {Port, {data, {eol, Part}}} ->
            loop([], dispatch(iolist_to_binary([Partial, Part]), Adapter));
        {Port, eof} ->
            halt(0, [{flush, false}]);
        {'EXIT', Pid, normal} when is_pid(Pid) ->
            loop(Partial, Adapter#adapter{runs = maps:filter(fun(_, {Run, _}) -> Run =/= Pid end, Runs)});
        {'EXIT', _, Reason} ->
            io:format("the adapter crashed: ~tP~n", [Reason, 40]),
            halt(1)
    end.

%% A command begins with its run. The rest is left for that run's process to decode.
-spec dispatch(binary(), #adapter{}) -> #adapter{}.
dispatch(<<"{\"run\":", Rest/binary>> = Line, #adapter{port = Port, clock = Clock, backend = Backend, runs = Runs} = Adapter) ->
    [Number, _] = binary:split(Rest, <<",">>),
    case Runs of
        #{Number := {Run, _}} ->
            Run ! {command, Line},
            Adapter;
        _ ->
            [Slot | _] = lists:seq(1, map_size(Runs) + 1) -- [Taken || {_, Taken} <- maps:values(Runs)],
            dispatch(Line, Adapter#adapter{runs = Runs#{Number => {Clock:start(Port, binary_to_integer(Number), Backend, Slot), Slot}}})
    end.
