%% Starts the application with its dependencies under supsim_watch, waits until it is at rest, and stops it.
-module(supsim_boot).
-export([boot/3, again/2, settle/2, await/3, running_root/1, stop/1, stop_wholly/1, reason/1]).
-export([start/2]).
-import(supsim_words, [show/1]).
-import(supsim_lineage, [process/2]).

-type watch() :: supsim_watch:watch().

%% In milliseconds.
-define(BOOT_LIMIT, 60000).
-define(REST_LIMIT, 30000).
-define(BUSY_VM, 100).

%% Returns once the application's start has.
-spec boot(supsim_import:root(), module(), [term()]) -> watch().
boot(Root, Module, Arguments) ->
    [throw({refuse, [show(Module), " is part of the VM, which cannot boot it again"]})
     || {ok, Owner} <- [application:get_application(Module)], Owner =:= kernel orelse Owner =:= elixir],
    {Application, Callback} = application(Root, Module, Arguments),
    put(application, Application),
    {Result, Watch} = launch(supsim_watch:start(Callback)),
    case Result of
        {ok, _} when is_map_key(root, Watch) -> Watch;
        {ok, _} -> throw({refuse, [show(Application), " was running already; do not start it from ERL_FLAGS"]});
        _ -> throw({refuse, ["the application does not boot: ", cause(Result, Watch)]})
    end.

%% Starts the application once more in this VM, and waits for the processes at some paths.
-spec again([[binary()]], watch()) -> {ok, watch()} | error.
again(Paths, Stopped) ->
    AllRun = fun(W) -> lists:all(fun(Path) -> supsim_lineage:find(Path, W) =/= [] end, Paths) end,
    case launch(maps:remove(root, Stopped)) of
        {{ok, _}, #{root := _} = Started} ->
            {Rest, Watch} = settle(0, element(2, await(AllRun, 2000, Started))),
            case Rest =:= ok andalso AllRun(Watch) of true -> {ok, Watch}; false -> error end;
        _ -> error
    end.

-spec launch(watch()) -> {{ok, [atom()]} | {error, term()} | timeout, watch()}.
launch(Watch) ->
    Application = get(application),
    {_, Monitor} = spawn_monitor(fun() -> exit(application:ensure_all_started(Application)) end),
    Result = receive {'DOWN', Monitor, _, _, Value} -> Value after ?BOOT_LIMIT -> timeout end,
    {Result, supsim_watch:sync(Watch)}.

%% A root that is not an application's own gets one, with the dependencies of the application that has its module.
-spec application(supsim_import:root(), module(), [term()]) -> {atom(), module()}.
application({registered, {Callback, _}}, Module, _) ->
    throw({refuse, [show(Module), " is only a part of an application; boot the whole of it, which is ", show(Callback)]});
application({application, {Callback, Default} = Start}, _, Arguments) ->
    Owners = [A || {A, _, _} <- application:loaded_applications(), application:get_key(A, mod) =:= {ok, Start}],
    case {Owners, Arguments} of
        {[Owner | _], []} -> {Owner, Callback};
        {[Owner | _], [Argument]} ->
            {ok, Keys} = application:get_all_key(Owner),
            application:unload(Owner),
            application:load({application, Owner, lists:keystore(mod, 1, Keys, {mod, {Callback, Argument}})}),
            {Owner, Callback};
        {[], _} -> wrap(Callback, {Callback, hd(Arguments ++ [Default])})
    end;
application(Root, Module, Arguments) ->
    Own = [{Module, start_link, Given} || Given <- [Arguments, [[]]], erlang:function_exported(Module, start_link, length(Given))],
    Direct = case lists:member('Elixir.DynamicSupervisor', supsim_tree:behaviours(Module)) of
        true -> {'Elixir.DynamicSupervisor', start_link, [Module, hd(Arguments ++ [[]]), []]};
        false -> {supervisor, start_link, [Module, hd(Arguments ++ [[]])]}
    end,
    case {Root, Arguments, Own} of
        {callback, [_], _} -> wrap(Module, {?MODULE, Direct});
        {_, _, [Start | _]} -> wrap(Module, {?MODULE, Start});
        {callback, _, _} -> wrap(Module, {?MODULE, Direct});
        _ -> throw({refuse, [show(Module), " is the callback module of no supervisor and no application"]})
    end.

-spec wrap(module(), {module(), term()}) -> {atom(), module()}.
wrap(Module, {Callback, _} = Start) ->
    Needed = [A || {ok, Owner} <- [application:get_application(Module)], {ok, List} <- [application:get_key(Owner, applications)], A <- List],
    ok = application:load({application, supsim_root, [{mod, Start}, {applications, Needed}]}),
    {supsim_root, Callback}.

%% The start callback of an application that wraps a supervisor.
-spec start(normal, {module(), atom(), [term()]}) -> term().
start(normal, {Module, Function, Arguments}) -> apply(Module, Function, Arguments).

%% Blames the innermost start that failed or has not returned.
-spec cause(timeout | {error, term()}, watch()) -> unicode:chardata().
cause(Result, #{root := _} = Watch) ->
    Blame = fun Blame(Attempt) ->
        Failed = [Child || Child <- supsim_lineage:children(Attempt, Watch), not lists:member(maps:get(result, Child, none), [ok, ignore])],
        case Failed of [] -> Attempt; _ -> Blame(lists:last(Failed)) end
    end,
    Culprit = Blame(supsim_lineage:root(Watch)),
    Who = supsim_lineage:path_text(Culprit, Watch),
    case {Culprit, Result} of
        {#{by := By, result := {error, Why}}, _} when By =/= root -> [Who, " fails to start: ", reason(Why)];
        {_, {error, {_, Why}}} -> ["its start fails: ", reason(Why)];
        _ -> ["the start of ", Who, " has not returned after a minute"]
    end;
cause({error, {Application, {_, File}}}, _) when is_list(File) ->
    ["it needs ", show(Application), ", which is not on the code path; add it to ERL_LIBS or ERL_FLAGS"];
cause({error, {Application, Why}}, _) ->
    ["it needs ", show(Application), ", which fails to start: ", reason(Why)];
cause(_, _) ->
    "the applications that it needs have not started after a minute".

-spec reason(term()) -> unicode:chardata().
reason({bad_return, {_, Why}}) -> reason(Why);
reason({Why, {_, start, [normal, _]}}) -> reason(Why);
reason({'EXIT', Why}) -> reason(Why);
reason({shutdown, {failed_to_start_child, Id, Why}}) -> [supsim_words:text(Id), ": ", reason(Why)];
reason({undef, [{Module, Function, Arguments, _} | _]}) when is_list(Arguments) ->
    [supsim_words:call({Module, Function, length(Arguments)}), " is not on the code path; add it to ERL_LIBS or ERL_FLAGS"];
reason({Why, [{_, _, _, Place} | _] = Stack}) when is_list(Place) -> [reason(Why), supsim_words:place(Stack)];
reason(#{'__exception__' := true} = Exception) -> string:slice(apply('Elixir.Exception', message, [Exception]), 0, 500);
reason(Why) -> show(Why).

%% Refuses an application whose root is no supervisor, or has ended by itself.
-spec running_root(watch()) -> supsim_watch:attempt().
running_root(#{processes := Processes} = Watch) ->
    #{pid := Pid} = Root = supsim_lineage:root(Watch),
    Crashes = lists:sort([{At, Path, Why} || {P, #{exit := {At, Why}} = Process} <- maps:to_list(Processes), not is_map_key(signal, Process), Why =/= normal,
                                             [_, _ | _] = Path <- [supsim_lineage:path(supsim_lineage:attempt_of(P, Watch), Watch)]]),
    case process(Pid, Watch) of
        #{exit := {_, Reason}} ->
            throw({refuse, ["the application does not stay up: its root ends with ", reason(Reason),
                            [[", and the first to crash is ", lists:join("/", Path), ": ", reason(Why)] || {_, Path, Why} <- lists:sublist(Crashes, 1)]]});
        Process when is_map_key(flags, Process); is_map_key(asked, Process); is_map_key(children, Process) -> Root;
        _ -> throw({refuse, "the application boots, but its root is no supervisor"})
    end.

%% Waits until the tree is quiet, and has not changed for so many milliseconds. A start or stop that hangs, or restarts
%% that go on, give busy.
-spec settle(non_neg_integer(), watch()) -> {ok | busy, watch()}.
settle(Calm, Watch) ->
    %% The workers may still be reacting to the last change, unless nothing else runs in the VM. In some, something always does.
    IsQuiet = fun(#{changed := Changed} = W) ->
        since(Changed) >= Calm andalso (erlang:statistics(total_active_tasks_all) =< 1 orelse since(Changed) >= ?BUSY_VM)
            andalso lists:all(fun(#{pid := Pid}) -> not is_map_key(flags, process(Pid, W)) orelse is_resting(Pid) end, supsim_lineage:current(W))
            andalso not has_news()
    end,
    case await(IsQuiet, ?REST_LIMIT, Watch) of
        {ok, Quiet} -> {ok, supsim_foreign:ask(Quiet)};
        Busy -> Busy
    end.

%% Whether a start or an exit has been traced since the last sync.
-spec has_news() -> boolean().
has_news() ->
    Delivered = erlang:trace_delivered(all),
    receive {trace_delivered, all, Delivered} -> ok end,
    {messages, Messages} = process_info(self(), messages),
    lists:any(fun({trace_ts, _, exit, Reason, _}) -> Reason =/= normal; ({trace_ts, _, call, _, {starts, _}, _}) -> true; (_) -> false end, Messages).

-spec is_resting(pid()) -> boolean().
is_resting(Supervisor) ->
    case process_info(Supervisor, [status, message_queue_len, current_function]) of
        [{_, waiting}, {_, 0}, {_, {Module, _, _}}] -> Module =:= gen_server orelse Module =:= erlang; % the latter if it hibernates
        _ -> false
    end.

%% Waits until a condition holds, for up to so many milliseconds, and for as long as a supervisor is due to kill a child.
-spec await(fun((watch()) -> boolean()), non_neg_integer(), watch()) -> {ok | busy, watch()}.
await(Holds, Limit, Watch) -> await(Holds, supsim_tracing:stamp(), Limit, Watch).

-spec await(fun((watch()) -> boolean()), supsim_tracing:stamp(), non_neg_integer(), watch()) -> {ok | busy, watch()}.
await(Holds, Began, Limit, Stale) ->
    receive after 1 -> ok end,
    Watch = supsim_watch:sync(Stale),
    case {Holds(Watch), since(Began) > Limit andalso (Limit < ?REST_LIMIT orelse not kill_is_due(Watch))} of
        {true, _} -> {ok, Watch};
        {_, true} -> {busy, Watch};
        _ -> await(Holds, Began, Limit, Watch)
    end.

-spec kill_is_due(watch()) -> boolean().
kill_is_due(#{processes := Processes} = Watch) ->
    lists:any(fun({Pid, #{signal := {At, _}}}) ->
                      Attempt = supsim_lineage:attempt_of(Pid, Watch),
                      [] =/= [Pid || supsim_lineage:is_running(Attempt, Watch), #{spec := #{shutdown := Time}} <- [Attempt], is_integer(Time), since(At) < Time + 1000];
                 (_) -> false
              end, maps:to_list(Processes)).

%% Stops the application as a release does, so that its prep_stop is called, and waits for the root.
-spec stop(watch()) -> {ok | busy, watch()}.
stop(Watch) ->
    Stopper = spawn(application, stop, [get(application)]),
    await(fun(W) -> not supsim_lineage:is_running(supsim_lineage:root(W), W) andalso not is_process_alive(Stopper) end, ?REST_LIMIT, Watch).

%% A worker may not wait for its own supervisor, and what is left of an application is killed when its root has ended.
%% Here those processes leave the application first, so that their stops can be measured, and get as long as a worker does.
-spec stop_wholly(watch()) -> {ok | busy, watch()}.
stop_wholly(Watch) ->
    Below = fun Below(#{pid := Pid} = Attempt) -> [Pid | lists:flatmap(Below, supsim_lineage:children(Attempt, Watch))]; Below(_) -> [] end,
    Owned = [Pid || #{owned := true} = Attempt <- supsim_lineage:current(Watch), Pid <- Below(Attempt)],
    [try group_leader(group_leader(), Pid) catch error:badarg -> false end || Pid <- Owned], % it may have ended
    {Result, Stopped} = stop(Watch),
    {_, Later} = await(fun(_) -> not lists:any(fun is_process_alive/1, Owned) end, 5000, Stopped),
    Whole = supsim_watch:sync(Later),
    [exit(Pid, kill) || Pid <- Owned],
    {Result, Whole}.

%% In milliseconds.
-spec since(supsim_tracing:stamp()) -> integer().
since({At, _}) -> (erlang:monotonic_time(nanosecond) - At) div 1000000.
