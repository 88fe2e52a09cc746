%% Finds out what a supervisor module takes by trying it, as a fork or a newer release need not match its version.
%% It looks only for what a module knows of. Whether that works is for the scenarios to show.
-module(supsim_probe).
-export([profile/1, crashes_at_long_shutdown/1, as_tuple/1, init/1, start_worker/0, start_slow_worker/0]).

%% The limits and deviations of a module, by the names that a hello uses.
-spec profile(module()) -> [binary()].
profile(Module) ->
    Tuples = {{one_for_one, 1, 5}, [as_tuple(spec(#{}))]},
    case not starts(Module, {#{}, [spec(#{})]}) andalso starts(Module, Tuples) of
        true -> [<<"tuples-only">>];
        false ->
            case knows_auto_shutdown(Module) of
                true -> [<<"pool-refuses-auto-shutdown">> || pool_refuses_auto_shutdown(Module)];
                false -> [<<"no-auto-shutdown">>]
            end
    end.

%% Any one sign will do, so that a module with a fault in its automatic shutdown is still held to it.
-spec knows_auto_shutdown(module()) -> boolean().
knows_auto_shutdown(Module) ->
    Significant = spec(#{restart => temporary, significant => true}),
    Ends = fun(Mode) -> try_out(Module, {#{auto_shutdown => Mode}, [Significant]}, fun ends_with_its_child/1) end,
    not starts(Module, {#{auto_shutdown => nonsense}, []})
        orelse not starts(Module, {#{}, [Significant]})
        orelse Ends(any_significant) orelse Ends(all_significant).

-spec pool_refuses_auto_shutdown(module()) -> boolean().
pool_refuses_auto_shutdown(Module) ->
    Starts = fun(Strategy, Mode) -> starts(Module, {#{strategy => Strategy, auto_shutdown => Mode}, [spec(#{})]}) end,
    Starts(simple_one_for_one, never) andalso Starts(one_for_one, any_significant)
        andalso not Starts(simple_one_for_one, any_significant) andalso not Starts(simple_one_for_one, all_significant).

%% A receive waits for less than 2^32 ms, and a supervisor may pass it a longer shutdown time as it is.
-spec crashes_at_long_shutdown(module()) -> boolean().
crashes_at_long_shutdown(Module) ->
    Child = {probe, {supsim_probe, start_slow_worker, []}, permanent, 1 bsl 32, worker, []},
    try_out(Module, {{one_for_one, 1, 5}, [Child]}, fun(Supervisor) ->
        exit(Supervisor, shutdown),
        receive {'EXIT', Supervisor, Reason} -> is_tuple(Reason) andalso element(1, Reason) =:= timeout_value end
    end).

-spec spec(map()) -> supervisor:child_spec().
spec(Keys) -> Keys#{id => probe, start => {supsim_probe, start_worker, []}}.

%% A tuple has no defaults, so OTP's are written out.
-spec as_tuple(supervisor:child_spec()) -> supervisor:child_spec().
as_tuple(#{id := Id, start := {Module, _, _} = Start} = Spec) ->
    Type = maps:get(type, Spec, worker),
    Shutdown = maps:get(shutdown, Spec, case Type of worker -> 5000; supervisor -> infinity end),
    {Id, Start, maps:get(restart, Spec, permanent), Shutdown, Type, [Module]}.

-spec starts(module(), term()) -> boolean().
starts(Module, Config) -> try_out(Module, Config, fun(_) -> true end).

-spec ends_with_its_child(pid()) -> boolean().
ends_with_its_child(Supervisor) ->
    {links, Links} = process_info(Supervisor, links),
    [exit(Child, kill) || Child <- Links, is_pid(Child), Child =/= self()],
    receive {'EXIT', Supervisor, _} -> true after 200 -> false end.

%% Starts a supervisor and tests it, in a process of its own whose death takes the supervisor along.
-spec try_out(module(), term(), fun((pid()) -> boolean())) -> boolean().
try_out(Module, Config, Test) ->
    {Pid, Monitor} = spawn_monitor(fun() ->
        process_flag(trap_exit, true),
        {ok, Supervisor} = Module:start_link(supsim_probe, Config),
        Passed = Test(Supervisor),
        exit(Supervisor, kill),
        exit({passed, Passed})
    end),
    receive {'DOWN', Monitor, process, Pid, Reason} -> Reason =:= {passed, true}
    after 5000 -> exit(Pid, kill), demonitor(Monitor, [flush]), false
    end.

-spec init(Config) -> {ok, Config}.
init(Config) -> {ok, Config}.

-spec start_worker() -> {ok, pid()}.
start_worker() -> {ok, spawn_link(fun() -> receive after infinity -> ok end end)}.

-spec start_slow_worker() -> {ok, pid()}.
start_slow_worker() ->
    proc_lib:start_link(erlang, apply, [fun() ->
        process_flag(trap_exit, true),
        proc_lib:init_ack({ok, self()}),
        receive {'EXIT', _, _} -> timer:sleep(100) end
    end, []]).
