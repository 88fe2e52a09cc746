%% Runs an application's own functions so that they start no process.
-module(supsim_sandbox).
-export([install/0, run/2, intercept/3]).
-export_type([start/0, event/0, ending/0]).

-type start() :: {behaviour, Name :: term(), Module :: module(), Argument :: term()} | process.
%% A start is not made. The function gets the pid of a stand-in, and goes on.
-type event() :: {starts, start(), StandIn :: pid()} | {needs, Application :: atom()} | adds_children | counts_cores | {registers, atom()}.
-type ending() :: {returned, term()} | {raised, atom(), term(), list()} | timeout | stopped.

-define(TIMEOUT, 10000).

%% Every behaviour starts through gen, and Task and the like through proc_lib. A process that already runs could be asked to
%% make the start, which goes through gen or application. All three are changed in memory to ask intercept/3 first,
%% in a process that run/2 has made.
-spec install() -> ok.
install() ->
    divert(gen, "^(start|call)$"),
    divert(proc_lib, "^(start|spawn)"),
    divert(application, "^(start|ensure_started|ensure_all_started|permit|takeover)$"),
    Counts = [schedulers, schedulers_online, logical_processors, logical_processors_online, logical_processors_available],
    erlang:trace_pattern({erlang, system_info, 1}, [{[Count], [], []} || Count <- Counts], []),
    %% A bare spawn cannot be diverted. With one scheduler at work and a higher priority, run/2 kills it before it runs.
    erlang:system_flag(multi_scheduling, block_normal),
    process_flag(priority, max),
    ok.

-spec divert(module(), string()) -> {module, module()}.
divert(Module, Wanted) ->
    Forms = case beam_lib:chunks(code:where_is_file(atom_to_list(Module) ++ ".beam"), [abstract_code]) of
        {ok, {_, [{_, {_, Found}}]}} -> Found;
        _ -> throw({refuse, ["this Erlang/OTP was built without debug_info, which import needs to keep workers from starting; ",
                             "use a standard installation, and not a release"]})
    end,
    Divert = fun({function, At, Name, Arity, Clauses} = Form) ->
                     case re:run(atom_to_list(Name), Wanted) =/= nomatch andalso erlang:function_exported(Module, Name, Arity) of
                         true -> {function, At, Name, Arity, [diverting(At, Module, Name, Arity, Clauses)]};
                         false -> Form
                     end;
                (Form) -> Form
             end,
    {ok, Module, Code} = compile:forms(lists:map(Divert, Forms), persistent_term:get(supsim_unoptimized)),
    code:unstick_mod(Module),
    {module, Module} = code:load_binary(Module, code:which(Module), Code).

-spec diverting(erl_anno:anno(), module(), atom(), arity(), [erl_parse:abstract_clause()]) -> erl_parse:abstract_clause().
diverting(At, Module, Name, Arity, Clauses) ->
    Arguments = [{var, At, list_to_atom("Supsim" ++ integer_to_list(N))} || N <- lists:seq(1, Arity)],
    Call = fun(M, F, Args) -> {call, At, {remote, At, {atom, At, M}, {atom, At, F}}, Args} end,
    List = lists:foldr(fun(Head, Tail) -> {cons, At, Head, Tail} end, {nil, At}, Arguments),
    Original = {'fun', At, {clauses, Clauses}},
    {clause, At, Arguments, [], [{'case', At, Call(erlang, get, [{atom, At, ?MODULE}]), [
        {clause, At, [{atom, At, undefined}], [], [{call, At, Original, Arguments}]},
        {clause, At, [{var, At, '_'}], [], [Call(?MODULE, intercept, [{atom, At, Module}, {atom, At, Name}, List])]}]}]}.

-spec intercept(module(), atom(), [term()]) -> term().
intercept(gen, start, [Behaviour, Link, Module, Argument, Options]) ->
    intercept(gen, start, [Behaviour, Link, none, Module, Argument, Options]);
intercept(gen, start, [_, _, Name, Module, Argument, _]) ->
    {ok, stand_in({behaviour, Name, Module, Argument})};
intercept(gen, call, [Server, _, Request | _] = Arguments) ->
    case answer(Server, Request) of
        {ok, _} = Answer -> Answer;
        pass ->
            Runner = erase(?MODULE),
            try apply(gen, call, Arguments) after put(?MODULE, Runner) end
    end;
intercept(application, Function, [Applications | _]) ->
    [tell({needs, Application}) || Application <- lists:flatten([Applications])],
    case Function of ensure_all_started -> {ok, []}; _ -> ok end;
intercept(proc_lib, Function, _) ->
    case atom_to_list(Function) of
        "start" ++ _ -> {ok, stand_in(process)};
        _ -> stand_in(process)
    end.

%% The requests that would make a server run the application's code are answered here instead.
-spec answer(term(), term()) -> {ok, term()} | pass.
answer(Server, Request) ->
    What = if tuple_size(Request) > 0 -> element(1, Request); true -> Request end,
    if What =:= start_child; What =:= restart_child -> tell(adds_children), {ok, {ok, stand_in()}};
       What =:= add_handler; What =:= add_sup_handler; What =:= swap_handler; What =:= swap_sup_handler; What =:= start_application -> {ok, ok};
       Server =:= timer_server -> {ok, {ok, {interval, make_ref()}}};
       Server =:= rex; element(1, Server) =:= rex -> exit(not_started_by_import);
       true -> pass
    end.

-spec stand_in(start()) -> pid().
stand_in(Start) ->
    Pid = stand_in(),
    tell({starts, Start, Pid}),
    Pid.

-spec stand_in() -> pid().
stand_in() -> tell(stand_in).

%% The runner may end the function here, so it waits for the reply.
-spec tell(event() | stand_in) -> pid() | ok.
tell(Event) ->
    get(?MODULE) ! {self(), event, Event},
    receive {?MODULE, Reply} -> Reply end.

%% Calls Fun in a process of its own, until it ends or comes to an event that is the Last.
%% One that returns stays alive, as a supervisor's tables outlive its init.
-spec run(fun(() -> term()), Last :: fun((event()) -> boolean())) -> {ending(), [event()]}.
run(Fun, Last) ->
    Runner = self(),
    {Pid, Monitor} = spawn_opt(fun() ->
        receive go -> ok end,
        put(?MODULE, Runner),
        put('$ancestors', [Runner]),
        process_flag(trap_exit, true),
        Runner ! {self(), ended, try {returned, Fun()} catch Class:Why:Stack -> {raised, Class, Why, Stack} end},
        receive after infinity -> ok end
    end, [monitor, {priority, high}]),
    erlang:trace(Pid, true, [procs, call]),
    Pid ! go,
    {Ending, Events} = await(Pid, Monitor, Last, erlang:monotonic_time(millisecond) + ?TIMEOUT, []),
    demonitor(Monitor, [flush]),
    case Ending of
        {returned, _} -> ok;
        _ -> exit(Pid, kill)
    end,
    {Ending, lists:reverse(Events, late_events(Pid))}.

-spec await(pid(), reference(), fun((event()) -> boolean()), integer(), [event()]) -> {ending(), [event()]}.
await(Pid, Monitor, Last, Deadline, Events) ->
    GoOn = fun(More) -> await(Pid, Monitor, Last, Deadline, More ++ Events) end,
    receive
        {Pid, ended, Ending} -> {Ending, Events};
        {'DOWN', Monitor, process, _, Why} -> {{raised, exit, Why, []}, Events};
        {Pid, event, stand_in} ->
            Pid ! {?MODULE, spawn(fun() -> receive _ -> exit(not_started_by_import) end end)},
            GoOn([]);
        {Pid, event, Event} ->
            case Last(Event) of
                true -> {stopped, [Event | Events]};
                false -> Pid ! {?MODULE, ok}, GoOn([Event])
            end;
        Trace when element(1, Trace) =:= trace, element(2, Trace) =:= Pid -> GoOn(traced(Trace))
    after max(Deadline - erlang:monotonic_time(millisecond), 0) -> {timeout, Events}
    end.

%% A trace message can come after a message that was sent later.
-spec late_events(pid()) -> [event()].
late_events(Pid) ->
    receive Trace when element(1, Trace) =:= trace, element(2, Trace) =:= Pid -> traced(Trace) ++ late_events(Pid)
    after 0 -> []
    end.

%% The process behind an open file may run, as an init may read one.
-spec traced(tuple()) -> [event()].
traced({trace, _, spawn, Child, Call}) ->
    case [Fun || {erlang, apply, [Fun, _]} <- [Call], erlang:fun_info(Fun, module) =:= {module, file_io_server}] of
        [] -> exit(Child, kill), [{starts, process, Child}];
        _ -> []
    end;
traced({trace, _, register, Name}) -> [{registers, Name}];
traced({trace, _, call, _}) -> [counts_cores];
traced(_) -> [].
