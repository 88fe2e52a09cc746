%% The virtual machine's own view of the processes of a run: when they start and end, and whether they are idle.
-module(supsim_watch).
-export([prepare/0, spawn/1, traces/0, snapshot/1, kill_all/1]).
-export_type([pids/0]).
-compile({no_auto_import, [spawn/1]}).

-type pids() :: #{pid() => []}.

%% The end of a supervisor's start is seen in its acknowledgement.
-spec prepare() -> ok.
prepare() ->
    lists:foreach(fun code:ensure_loaded/1, [sys, gen, gen_server, proc_lib, queue, io_lib, io_lib_format, io_lib_pretty]),
    erlang:trace_pattern({proc_lib, init_ack, 2}, true, [local]),
    erlang:trace_pattern({proc_lib, init_fail, 3}, true, [local]),
    ok.

%% Spawns a process that the caller traces, with all that it spawns in turn.
-spec spawn(fun(() -> term())) -> pid().
spawn(Body) ->
    Flags = [procs, call, set_on_spawn, strict_monotonic_timestamp, {tracer, self()}],
    erlang:spawn(fun() -> erlang:trace(self(), true, Flags), Body() end).

%% Takes the trace message of everything that has happened so far.
-spec traces() -> [tuple()].
traces() ->
    Ref = erlang:trace_delivered(all),
    receive {trace_delivered, all, Ref} -> delivered() end.

-spec delivered() -> [tuple()].
delivered() ->
    receive Trace when element(1, Trace) =:= trace_ts -> [Trace | delivered()]
    after 0 -> []
    end.

%% Two equal snapshots that are not busy show that no process could run at any moment between them.
%% They take in the servers that a process waits for when it loads a module or prints.
-spec snapshot(pids()) -> [{pid(), non_neg_integer()}] | busy.
snapshot(Pids) ->
    Servers = [Pid || Name <- [code_server, erl_prim_loader, standard_error], Pid <- [whereis(Name)], is_pid(Pid)],
    snapshot(maps:keys(Pids) ++ Servers, []).

-spec snapshot([pid()], [{pid(), non_neg_integer()}]) -> [{pid(), non_neg_integer()}] | busy.
snapshot([], Seen) ->
    Seen;
snapshot([Pid | Pids], Seen) ->
    case process_info(Pid, [status, reductions]) of
        [{status, waiting}, {reductions, Work}] -> snapshot(Pids, [{Pid, Work} | Seen]);
        _ -> busy
    end.

-spec kill_all([pid()]) -> ok.
kill_all([]) ->
    ok;
kill_all(Pids) ->
    lists:foreach(fun(Pid) -> monitor(process, Pid), exit(Pid, kill) end, Pids),
    await(length(Pids), []).

-spec await(non_neg_integer(), [pid()]) -> ok.
await(0, Spawned) ->
    kill_all(Spawned ++ [Pid || {trace_ts, _, spawn, Pid, _, _} <- traces()]);
await(Left, Spawned) ->
    receive
        {'DOWN', _, process, _, _} -> await(Left - 1, Spawned);
        {trace_ts, _, spawn, Pid, _, _} -> await(Left, [Pid | Spawned]);
        _ -> await(Left, Spawned)
    end.
