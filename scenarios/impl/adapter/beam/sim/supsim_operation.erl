%% What each operation of a simulated process does, in the scheduler. supsim_erlang has checked its arguments.
-module(supsim_operation).
-export([perform/2, fire/1]).

-spec perform(pid(), supsim_scheduler:operation()) -> term().
perform(Pid, {send, To, Messages}) when is_pid(To) ->
    (get(host)):sent(Pid, hd(Messages)),
    supsim_signal:send(Pid, To, {messages, Messages}),
    true;
perform(Pid, {send, Name, [Message]}) ->
    case supsim_signal:whereis(Name) of
        undefined -> false;
        To when is_atom(Name) -> perform(Pid, {send, To, [Message]});
        To -> supsim_signal:send(Pid, To, {alias, Name, Message}), true
    end;
perform(Pid, {ask, Request}) ->
    (get(host)):ask(Pid, Request);
perform(Pid, {spawn, Body, Link, Monitor}) ->
    Child = supsim_scheduler:spawn(Body),
    supsim_signal:spawned(Pid, Child, Link, Monitor),
    Child;
perform(Pid, {exit, Reason}) ->
    supsim_signal:exit(Pid, Reason);
perform(Pid, {exit, To, Reason}) ->
    supsim_signal:send(Pid, To, {exit, Reason});
perform(Pid, {trap_exit, Traps}) ->
    supsim_signal:trap_exit(Pid, Traps);
perform(Pid, {link, To}) ->
    supsim_signal:link(Pid, To);
perform(Pid, {unlink, From}) ->
    supsim_signal:unlink(Pid, From);
perform(Pid, {monitor, Ref, Target, Options}) when is_pid(Target) ->
    supsim_signal:monitor(Pid, Ref, Target, Target, Options);
perform(Pid, {monitor, Ref, Name, Options}) ->
    Target = case supsim_signal:whereis(Name) of undefined -> none; Found -> Found end,
    supsim_signal:monitor(Pid, Ref, Target, {Name, node()}, Options);
perform(Pid, {demonitor, Ref, Flush}) ->
    IsDown = fun({_, Tag, _, _, _}) -> Tag =:= Ref; (_) -> false end,
    supsim_signal:demonitor(Pid, Ref) orelse begin Flush andalso supsim_scheduler:flush(Pid, IsDown), false end;
perform(Pid, {alias, Ref, Mode}) ->
    supsim_signal:alias(Pid, Ref, Mode);
perform(Pid, {unalias, Ref}) ->
    supsim_signal:unalias(Pid, Ref);
perform(_, {register, Name, Owner}) ->
    supsim_signal:register(Name, Owner);
perform(_, {unregister, Name}) ->
    supsim_signal:unregister(Name);
perform(_, {whereis, Name}) ->
    supsim_signal:whereis(Name);
perform(Pid, {info, Of, Items}) ->
    supsim_signal:catch_up(Pid, Of),
    case supsim_scheduler:alive(Of) of
        true -> [{Item, info(Item, Of, Pid)} || Item <- Items];
        false -> undefined
    end;
perform(_, {timer, Ref, Time, Absolute, To, Message}) ->
    After = case Absolute of true -> max(Time - supsim_clock:monotonic(), 0); false -> Time end,
    put({timer, Ref}, {supsim_clock:set(After, fun(_) -> {timer, Ref} end), To, Message});
perform(_, {read_timer, Ref, Cancel}) ->
    case get({timer, Ref}) of
        undefined -> false;
        {Alarm, To, _} ->
            Cancel andalso begin erase({timer, Ref}), supsim_clock:cancel(Alarm) end,
            (is_atom(To) orelse supsim_scheduler:alive(To)) andalso supsim_clock:due(Alarm) - supsim_clock:now()
    end;
perform(_, {time}) ->
    supsim_clock:monotonic();
perform(_, {unique}) ->
    Next = case get(unique) of undefined -> 1; Last -> Last + 1 end,
    put(unique, Next),
    Next;
perform(_, {shared, Module}) ->
    Module =:= ets andalso put(has_tables, true);
perform(_, {yield}) ->
    true.

%% A timer goes off, unless it was cancelled at the last moment.
-spec fire(reference()) -> term().
fire(Ref) ->
    case erase({timer, Ref}) of
        undefined -> ok;
        {_, Name, Message} ->
            To = if is_atom(Name) -> supsim_signal:whereis(Name); true -> Name end,
            is_pid(To) andalso supsim_scheduler:alive(To) andalso supsim_scheduler:message(To, Message)
    end.

-spec info(term(), pid(), Asker :: pid()) -> term().
info(status, Pid, Pid) -> running;
info(Item, Pid, _) when Item =:= status; Item =:= messages; Item =:= dictionary -> supsim_scheduler:info(Pid, Item);
info(message_queue_len, Pid, _) -> length(supsim_scheduler:info(Pid, messages));
info({dictionary, Key}, Pid, _) -> proplists:get_value(Key, supsim_scheduler:info(Pid, dictionary));
info(current_stacktrace, _, _) -> [];
info(Item, Pid, _) when Item =:= registered_name; Item =:= trap_exit; Item =:= links; Item =:= monitors; Item =:= monitored_by ->
    supsim_signal:info(Pid, Item);
info(Item, _, _) ->
    supsim_code:refuse("asks process_info for ~0tp", [Item]).
