%% The exit reason of a process that spins, which says where. It is part of the trace, so it must not depend on
%% the moment at which the spin was noticed.
-module(supsim_spin).
-export([waiting/1, running/1]).

%% For a process that waits for the result of an operation, and so has a stack that stands still.
-spec waiting(pid() | none) -> term().
waiting(none) -> reason([], []);
waiting(Real) -> reason([], stack(Real)).

%% For a process in a loop without operations. The top of its stack keeps changing, so the functions that the loop
%% calls stand in for that.
-spec running(pid()) -> term().
running(Real) ->
    _ = [erlang:trace_pattern({Module, '_', '_'}, true, [local]) || Module <- erlang:loaded(), is_copy(Module)],
    try erlang:trace(Real, true, [call, arity]) of
        _ ->
            watch(Real, unmeasured),
            Stack = stack(Real),
            catch erlang:trace(Real, false, [call]),
            Delivered = erlang:trace_delivered(all),
            receive {trace_delivered, all, Delivered} -> ok end,
            Loop = calls(Real, #{}),
            Callers = [Frame || {Module, Function, Arity, _} = Frame <- Stack, not is_map_key({Module, Function, Arity}, Loop)],
            reason([{Module, Function, Arity, []} || {Module, Function, Arity} <- lists:sort(maps:keys(Loop))], Callers)
    catch
        error:badarg -> reason([], []) % it has outgrown its heap
    end.

%% Lets the loop go round for a number of reductions, unless it ends.
-spec watch(pid(), non_neg_integer() | unmeasured) -> ok.
watch(Real, Before) ->
    case process_info(Real, [status, reductions]) of
        [{status, waiting}, _] -> ok;
        [_, {reductions, Now}] when Before =:= unmeasured -> watch(Real, Now);
        [_, {reductions, Now}] when Now - Before < 100000 -> erlang:yield(), watch(Real, Before);
        _ -> ok
    end.

-spec calls(pid(), #{mfa() => true}) -> #{mfa() => true}.
calls(Real, Seen) ->
    receive {trace, Real, call, Function} -> calls(Real, Seen#{Function => true})
    after 0 -> Seen
    end.

-spec stack(pid()) -> [tuple()].
stack(Real) ->
    case process_info(Real, current_stacktrace) of
        {current_stacktrace, Stack} -> [Frame || Frame <- Stack, is_copy(element(1, Frame))];
        undefined -> []
    end.

-spec is_copy(module()) -> boolean().
is_copy(Module) -> lists:prefix("sim$", atom_to_list(Module)).

-spec reason(Loop :: [tuple()], Callers :: [tuple()]) -> {crash, binary()}.
reason(Loop, Callers) ->
    Frames = fun(List, Most) -> lists:map(fun supsim_reason:frame/1, lists:sublist(List, Most)) end,
    Places = [lists:join(" and ", Frames(Loop, 6)) || Loop =/= []] ++ Frames(Callers, 3 - min(length(Loop), 1)),
    Where = [[" in ", lists:join(", called by ", Places)] || Places =/= []],
    {crash, unicode:characters_to_binary(["spinning without effect", Where])}.
