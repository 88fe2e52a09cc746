%% Runs an application's own functions so that they start no process.
-module(supsim_sandbox).
-export([install/0, run/2, intercept/3]).
-export_type([mode/0, result/0, start/0]).

%% What happens when the function starts a process: it ends there, or it gets a stand-in and goes on.
-type mode() :: stop | go_on.
-type start() :: {behaviour, Module :: module(), Argument :: term()} | {process, term()}.
-type result() :: {returned, term(), [start()]} | {starts, start()} | {raised, atom(), term(), list()} | timeout.

-define(PATIENCE, 10000).

%% Every behaviour starts through gen, and Task and the like through proc_lib. Both are changed in memory
%% to ask intercept/3 instead, in a process that run/2 has made.
-spec install() -> ok.
install() ->
    divert(gen, fun(Name) -> Name =:= "start" end),
    divert(proc_lib, fun(Name) -> lists:prefix("start", Name) orelse lists:prefix("spawn", Name) end),
    %% A bare spawn cannot be diverted. With one scheduler at work and a higher priority, run/2 kills it before it runs.
    erlang:system_flag(multi_scheduling, block_normal),
    process_flag(priority, max),
    ok.

-spec divert(module(), fun((string()) -> boolean())) -> {module, module()}.
divert(Module, Wanted) ->
    Forms = case beam_lib:chunks(code:where_is_file(atom_to_list(Module) ++ ".beam"), [abstract_code]) of
        {ok, {_, [{_, {_, Found}}]}} -> Found;
        _ -> throw({refuse, ["this Erlang/OTP was built without debug_info, which import needs to keep workers from starting; ",
                             "use a standard installation, and not a release"]})
    end,
    Divert = fun({function, At, Name, Arity, Clauses} = Form) ->
                     case Wanted(atom_to_list(Name)) andalso erlang:function_exported(Module, Name, Arity) of
                         true -> {function, At, Name, Arity, [diverting(At, Module, Name, Arity, Clauses)]};
                         false -> Form
                     end;
                (Form) -> Form
             end,
    {ok, Module, Code} = compile:forms(lists:map(Divert, Forms), persistent_term:get(supsim_unoptimized)),
    code:unstick_mod(Module),
    {module, Module} = code:load_binary(Module, [], Code).

-spec diverting(erl_anno:anno(), module(), atom(), arity(), [erl_parse:abstract_clause()]) -> erl_parse:abstract_clause().
diverting(At, Module, Name, Arity, Clauses) ->
    Arguments = [{var, At, list_to_atom("Supsim" ++ integer_to_list(N))} || N <- lists:seq(1, Arity)],
    Call = fun(M, F, Args) -> {call, At, {remote, At, {atom, At, M}, {atom, At, F}}, Args} end,
    List = lists:foldr(fun(Head, Tail) -> {cons, At, Head, Tail} end, {nil, At}, Arguments),
    {clause, At, Arguments, [], [{'case', At, Call(erlang, get, [{atom, At, ?MODULE}]), [
        {clause, At, [{atom, At, undefined}], [], [{call, At, {'fun', At, {clauses, Clauses}}, Arguments}]},
        {clause, At, [{var, At, '_'}], [], [Call(?MODULE, intercept, [{atom, At, Module}, {atom, At, Name}, List])]}]}]}.

-spec intercept(module(), atom(), [term()]) -> term().
intercept(gen, start, [Behaviour, Link, _Name, Module, Argument, Options]) ->
    intercept(gen, start, [Behaviour, Link, Module, Argument, Options]);
intercept(gen, start, [_, _, Module, Argument, _]) ->
    {ok, stand_in({behaviour, Module, Argument})};
intercept(proc_lib, Function, Arguments) ->
    Pid = stand_in({process, hd(Arguments)}),
    case atom_to_list(Function) of
        "start" ++ _ -> {ok, Pid};
        _ -> Pid
    end.

-spec stand_in(start()) -> pid().
stand_in(Start) ->
    get(?MODULE) ! {self(), starts, Start},
    receive {?MODULE, Pid} -> Pid end.

%% Calls Fun in a process of its own. One that returns stays alive, as a supervisor's tables outlive its init.
-spec run(mode(), fun(() -> term())) -> result().
run(Mode, Fun) ->
    Runner = self(),
    {Pid, Monitor} = spawn_opt(fun() ->
        receive go -> ok end,
        put(?MODULE, Runner),
        put('$ancestors', [Runner]),
        process_flag(trap_exit, true),
        Runner ! try {self(), returned, Fun()} catch Class:Why:Stack -> {self(), raised, Class, Why, Stack} end,
        receive after infinity -> ok end
    end, [monitor, {priority, high}]),
    erlang:trace(Pid, true, [procs]),
    Pid ! go,
    Result = await(Mode, Pid, Monitor, erlang:monotonic_time(millisecond) + ?PATIENCE, []),
    demonitor(Monitor, [flush]),
    case Result of
        {returned, _, _} -> ok;
        _ -> exit(Pid, kill), kill_spawned(Pid)
    end,
    Result.

-spec await(mode(), pid(), reference(), integer(), [start()]) -> result().
await(Mode, Pid, Monitor, Deadline, Started) ->
    GoOn = fun(Start) when Mode =:= stop -> {starts, Start};
              (Start) -> await(Mode, Pid, Monitor, Deadline, [Start | Started])
           end,
    receive
        {Pid, returned, Value} -> {returned, Value, lists:reverse(kill_spawned(Pid) ++ Started)};
        {Pid, raised, Class, Why, Stack} -> {raised, Class, Why, Stack};
        {'DOWN', Monitor, process, _, Why} -> {raised, exit, Why, []};
        {Pid, starts, Start} ->
            Mode =:= go_on andalso (Pid ! {?MODULE, spawn(fun() -> receive _ -> exit(not_started_by_import) end end)}),
            GoOn(Start);
        {trace, Pid, spawn, Child, {Module, _, _}} -> exit(Child, kill), GoOn({process, Module})
    after max(Deadline - erlang:monotonic_time(millisecond), 0) -> timeout
    end.

%% The word of a spawn can come after a message that was sent later.
-spec kill_spawned(pid()) -> [start()].
kill_spawned(Pid) ->
    receive {trace, Pid, spawn, Child, {Module, _, _}} -> exit(Child, kill), [{process, Module} | kill_spawned(Pid)]
    after 0 -> []
    end.
