%% Small programs about signals, each with all the outcomes that the language allows it.
%% They run on the VM as they are, and rewritten under the scheduler.
-module(programs).
-compile([export_all, nowarn_export_all]).

allowed() -> [
    {one_sender_keeps_its_order, [[1, 2, 3]]},
    {two_senders_have_none, [[a1, a2, b], [a1, b, a2], [b, a1, a2]]},
    {an_exit_follows_the_last_message, [[last, {'EXIT', bye}]]},
    {a_message_precedes_an_exit_signal, [[first, {'EXIT', second}]]},
    {down_and_exit_have_no_order, [[{'DOWN', bye}, {'EXIT', bye}], [{'EXIT', bye}, {'DOWN', bye}]]},
    {receive_is_selective, [{c, [a, b]}]},
    {a_guard_knows_self, [{mine, other}]},
    {a_receive_binds_variables, [{1, late}]},
    {a_link_spreads_a_crash, [bye]},
    {a_link_ignores_normal, [alive]},
    {linking_races_with_an_exit, [bye, noproc]},
    {linking_to_the_dead, [{noproc, [{'EXIT', noproc}]}]},
    {unlink_leaves_an_exit_that_has_arrived, [{[], []}, {[{'EXIT', bye}], []}]},
    {unlink_holds_on_both_sides, [alive]},
    {link_and_unlink_cross, [{false, false}, {true, true}]},
    {monitoring_races_with_an_exit, [bye, noproc]},
    {a_monitor_follows_a_kill, [noproc]},
    {demonitor_leaves_a_down_that_has_arrived, [{true, []}, {false, [{'DOWN', bye}]}]},
    {demonitor_can_flush, [[]]},
    {a_monitor_takes_a_name_and_a_tag, [{gone, nobody, noproc}]},
    {kill_cannot_be_trapped, [killed]},
    {kill_through_a_link_can, [{[{'EXIT', kill}], kill}]},
    {normal_ends_only_its_sender, [{alive, normal}]},
    {trapping_races_with_a_signal, [boom, trapped]},
    {a_kill_comes_between_two_sends, [[], [1], [1, 2]]},
    {alive_follows_own_signals, [false]},
    {an_error_has_a_stack, [{oops, true}]},
    {an_alias_ends, [[1]]},
    {an_alias_takes_one_reply, [[1]]},
    {an_alias_ends_with_its_monitor, [[], [reply]]},
    {a_name_has_one_owner, [[false, true], [true, false]]},
    {a_name_is_free_before_the_down, [{undefined, badarg}]},
    {timers_keep_their_order, [[early, late]]},
    {a_cancelled_timer_is_silent, [{true, false, []}]},
    {a_timer_races_with_its_cancel, [cancelled, fired]},
    {a_timeout_races_with_a_message, [message, timeout]},
    {a_timeout_is_never_early, [true]},
    {a_timeout_has_a_limit, [timeout_value]},
    {hibernation_keeps_the_message, [hello]},
    {the_dictionary_is_the_programs, [[{key, value}]]},
    {a_table_is_shared_memory, [1, 2]},
    {a_table_knows_its_owner, [{true, true}]},
    {a_table_ends_with_its_owner, [undefined]},
    {bad_options_are_refused, [[badarg]]},
    {a_flag_has_its_default, [{normal, high, 0}]},
    {the_timer_module_works, [{[tick], killed}]}
].

%% On the VM this takes a random moment, so that races go either way.
jitter() -> referee:jitter().

plain({'EXIT', _, Reason}) -> {'EXIT', Reason};
plain({'DOWN', _, _, _, Reason}) -> {'DOWN', Reason};
plain(Message) -> Message.
take(N) -> [receive Message -> plain(Message) end || _ <- lists:seq(1, N)].
drain() -> receive Message -> [plain(Message) | drain()] after 0 -> [] end.
down(Ref) -> receive {'DOWN', Ref, _, _, Reason} -> Reason end.
await(Pid) -> down(monitor(process, Pid)).
trap() -> process_flag(trap_exit, true).
on_go(Fun) -> fun() -> receive go -> jitter(), Fun() end end.
bye() -> on_go(fun() -> exit(bye) end).
echo() -> receive {ping, From} -> From ! alive, echo(); _ -> echo() end.
ping(Pid) -> Ref = monitor(process, Pid), Pid ! {ping, self()}, receive alive -> exit(Pid, kill), alive; {'DOWN', Ref, _, _, Why} -> Why end.

one_sender_keeps_its_order() -> Me = self(), spawn(fun() -> [Me ! N || N <- [1, 2, 3]] end), take(3).

two_senders_have_none() ->
    Me = self(),
    spawn(fun() -> jitter(), Me ! a1, jitter(), Me ! a2 end),
    spawn(fun() -> jitter(), Me ! b end),
    take(3).

an_exit_follows_the_last_message() -> trap(), Me = self(), spawn_link(fun() -> Me ! last, exit(bye) end), take(2).

a_message_precedes_an_exit_signal() -> trap(), Me = self(), spawn(fun() -> Me ! first, exit(Me, second) end), take(2).

down_and_exit_have_no_order() -> trap(), spawn_opt(fun() -> exit(bye) end, [link, monitor]), take(2).

receive_is_selective() -> [self() ! M || M <- [a, b, c]], receive c -> {c, drain()} end.

a_guard_knows_self() ->
    Whose = fun(Pid) when Pid =:= self() -> mine; (_) -> other end,
    Me = self(),
    spawn(fun() -> Me ! {Me, Whose(Me)} end),
    receive {Pid, Theirs} when Pid =:= self() -> {Whose(Me), Theirs} end.

a_receive_binds_variables() ->
    Wanted = b,
    [self() ! M || M <- [{a, 0}, {b, 1}]],
    receive {Wanted, N} -> ok end,
    receive {c, When} -> ok after 0 -> When = late end,
    {N, When}.

a_link_spreads_a_crash() -> down(element(2, spawn_monitor(fun() -> spawn_link(fun() -> exit(bye) end), echo() end))).

a_link_ignores_normal() -> await(spawn_link(fun() -> ok end)), alive.

linking_races_with_an_exit() -> trap(), Pid = spawn(fun() -> jitter(), exit(bye) end), jitter(), link(Pid), receive {'EXIT', _, Why} -> Why end.

linking_to_the_dead() ->
    await(Pid = spawn(fun() -> ok end)),
    Raised = try link(Pid), receive after infinity -> ok end catch error:Why -> Why end,
    trap(),
    link(Pid),
    {Raised, take(1)}.

unlink_leaves_an_exit_that_has_arrived() ->
    trap(),
    Pid = spawn_link(bye()),
    Pid ! go, jitter(), unlink(Pid),
    Arrived = drain(),
    await(Pid),
    {Arrived, drain()}.

unlink_holds_on_both_sides() ->
    Me = self(),
    await(spawn(fun() -> Pid = spawn_link(fun echo/0), unlink(Pid), Me ! {child, Pid}, exit(bye) end)),
    receive {child, Child} -> ping(Child) end.

link_and_unlink_cross() ->
    Me = self(),
    Linked = fun(Other) ->
        [begin Other ! Round, receive Round -> ok end end || Round <- [1, 2, 3]],
        lists:member(Other, element(2, process_info(self(), links)))
    end,
    Pid = spawn_link(fun() -> jitter(), unlink(Me), link(Me), Me ! {its, Linked(Me)}, echo() end),
    jitter(), unlink(Pid),
    Mine = Linked(Pid),
    receive {its, Its} -> {Mine, Its} end.

monitoring_races_with_an_exit() -> Pid = spawn(fun() -> jitter(), exit(bye) end), jitter(), await(Pid).

a_monitor_follows_a_kill() -> Pid = spawn(fun echo/0), jitter(), exit(Pid, kill), await(Pid).

demonitor_leaves_a_down_that_has_arrived() ->
    {Pid, Ref} = spawn_monitor(bye()),
    Pid ! go, jitter(),
    Removed = demonitor(Ref, [info]),
    await(Pid),
    {Removed, drain()}.

demonitor_can_flush() -> {Pid, Ref} = spawn_monitor(bye()), Pid ! go, jitter(), demonitor(Ref, [flush]), await(Pid), drain().

a_monitor_takes_a_name_and_a_tag() ->
    Ref = monitor(process, nobody, [{tag, gone}]),
    receive {Tag, Ref, process, {Name, Node}, Why} when Node =:= node() -> {Tag, Name, Why} end.

kill_cannot_be_trapped() ->
    Me = self(),
    {Pid, Ref} = spawn_monitor(fun() -> trap(), Me ! ready, echo() end),
    receive ready -> exit(Pid, kill) end,
    down(Ref).

kill_through_a_link_can() ->
    {_, Ref} = spawn_monitor(fun() -> spawn_link(fun() -> exit(kill) end), echo() end),
    Untrapped = down(Ref),
    trap(),
    spawn_link(fun() -> exit(kill) end),
    {take(1), Untrapped}.

normal_ends_only_its_sender() ->
    Pid = spawn(fun echo/0),
    exit(Pid, normal),
    {ping(Pid), down(element(2, spawn_monitor(fun() -> exit(self(), normal), exit(survived) end)))}.

trapping_races_with_a_signal() ->
    {Pid, Ref} = spawn_monitor(fun() -> jitter(), trap(), receive {'EXIT', _, _} -> exit(trapped) end end),
    jitter(), exit(Pid, boom),
    down(Ref).

a_kill_comes_between_two_sends() ->
    Me = self(),
    Pid = spawn(fun() -> jitter(), Me ! 1, jitter(), Me ! 2 end),
    jitter(), exit(Pid, kill), await(Pid),
    drain().

alive_follows_own_signals() -> Pid = spawn(fun echo/0), exit(Pid, kill), is_process_alive(Pid).

an_error_has_a_stack() -> {Why, Stack} = down(element(2, spawn_monitor(erlang, error, [oops]))), {Why, is_list(Stack)}.

an_alias_ends() ->
    Alias = alias(),
    Pid = spawn(fun() -> Alias ! 1, receive go -> Alias ! 2 end end),
    First = take(1),
    true = unalias(Alias),
    Pid ! go, await(Pid),
    First ++ drain().

an_alias_takes_one_reply() -> Alias = alias([reply]), await(spawn(fun() -> Alias ! 1, Alias ! 2 end)), drain().

an_alias_ends_with_its_monitor() ->
    Pid = spawn(fun() -> receive {ask, To} -> jitter(), To ! reply end, receive go -> ok end end),
    Ref = monitor(process, Pid, [{alias, demonitor}]),
    Pid ! {ask, Ref}, jitter(), demonitor(Ref),
    Arrived = drain(),
    Pid ! go, await(Pid),
    [] = drain(),
    Arrived.

a_name_has_one_owner() ->
    Me = self(),
    Pids = [spawn(fun() -> jitter(), Me ! {self(), (catch register(contested, self())) =:= true}, echo() end) || _ <- [1, 2]],
    Won = [receive {Pid, Registered} -> Registered end || Pid <- Pids],
    [begin exit(Pid, kill), await(Pid) end || Pid <- Pids],
    Won.

a_name_is_free_before_the_down() ->
    {Pid, Ref} = spawn_monitor(bye()),
    register(brief, Pid),
    brief ! go, down(Ref),
    {brief, node()} ! lost,
    {whereis(brief), try brief ! lost catch error:Why -> Why end}.

timers_keep_their_order() ->
    Now = erlang:monotonic_time(millisecond),
    erlang:send_after(Now + 2, self(), early, [{abs, true}]),
    erlang:send_after(Now + 4, self(), late, [{abs, true}]),
    take(2).

a_cancelled_timer_is_silent() ->
    Ref = erlang:start_timer(3600000, self(), ring),
    {erlang:cancel_timer(Ref) > 3000000, erlang:read_timer(Ref), drain()}.

a_timer_races_with_its_cancel() ->
    Ref = erlang:start_timer(1, self(), ring),
    timer:sleep(1),
    case erlang:cancel_timer(Ref) of false -> receive {timeout, Ref, ring} -> fired end; _ -> [] = drain(), cancelled end.

a_timeout_races_with_a_message() -> Me = self(), spawn(fun() -> timer:sleep(1), Me ! message end), receive M -> M after 1 -> timeout end.

a_timeout_is_never_early() ->
    Before = erlang:monotonic_time(microsecond),
    self() ! other,
    receive wanted -> false after 2 -> erlang:monotonic_time(microsecond) - Before >= 2000 end.

a_timeout_has_a_limit() -> try receive after referee:id(1 bsl 32) -> ok end catch error:Why -> Why end.

hibernation_keeps_the_message() ->
    {Pid, Ref} = spawn_monitor(fun() -> catch erlang:hibernate(programs, woken, []) end),
    Pid ! hello,
    down(Ref).
woken() -> receive Message -> exit(Message) end.

the_dictionary_is_the_programs() -> put(old, 1), erase(), put(key, value), self() ! ok, get().

a_table_is_shared_memory() ->
    Table = ets:new(counter, [public]),
    ets:insert(Table, {n, 0}),
    Add = fun() -> N = ets:lookup_element(Table, n, 2), jitter(), ets:insert(Table, {n, N + 1}) end,
    [await(Pid) || Pid <- [spawn(Add), spawn(Add)]],
    ets:lookup_element(Table, n, 2).

a_table_knows_its_owner() ->
    Table = ets:new(own, []),
    {ets:info(Table, owner) =:= self(), lists:member({owner, self()}, ets:info(Table))}.

a_table_ends_with_its_owner() ->
    {_, Ref} = spawn_monitor(fun() -> exit(ets:new(brief, [public])) end),
    ets:info(down(Ref), size).

bad_options_are_refused() ->
    Calls = [fun() -> process_flag(referee:id(trap_exits), true) end, fun() -> process_flag(priority, referee:id(bogus)) end,
             fun() -> monitor(process, self(), [bogus]) end, fun() -> monitor(process, self(), [{alias, bogus}]) end,
             fun() -> monitor(bogus, self()) end, fun() -> demonitor(make_ref(), [bogus]) end, fun() -> alias([bogus]) end,
             fun() -> erlang:send(self(), a, [bogus]) end, fun() -> erlang:send(self(), a, bogus) end,
             fun() -> spawn_opt(fun() -> ok end, [bogus]) end, fun() -> spawn_opt(fun() -> ok end, [{monitor, [bogus]}]) end,
             fun() -> erlang:send_after(1, self(), a, [bogus]) end, fun() -> erlang:cancel_timer(make_ref(), [bogus]) end,
             fun() -> erlang:unique_integer([bogus]) end],
    lists:usort([try Call() catch error:Why -> Why end || Call <- Calls]).

a_flag_has_its_default() -> {process_flag(priority, high), process_flag(priority, normal), process_flag(save_calls, 0)}.

the_timer_module_works() ->
    {ok, Never} = timer:apply_after(3600000, erlang, send, [self(), never]),
    {ok, cancel} = timer:cancel(Never),
    timer:apply_after(1, erlang, send, [self(), tick]),
    {Pid, Ref} = spawn_monitor(fun echo/0),
    timer:kill_after(1, Pid),
    Why = down(Ref),
    {take(1), Why}.

%% Runs a process for each script. The outcome is what each has seen, and why it has ended.
scripted(Scripts) ->
    Me = self(),
    Spawned = [spawn_monitor(fun() -> receive {go, All} -> obey(Script, All, Me) end end) || Script <- Scripts],
    Pids = [Pid || {Pid, _} <- Spawned],
    [Pid ! {go, Pids} || Pid <- Pids],
    [seen(Pid, Ref) || {Pid, Ref} <- Spawned].

seen(Pid, Ref) -> receive {Pid, Seen} -> [Seen | seen(Pid, Ref)]; {'DOWN', Ref, _, _, Why} -> [Why] end.

obey([], _, _) ->
    ok;
obey([{Do, Whom} | Script], Pids, Observer) ->
    Pid = lists:nth(Whom, Pids),
    jitter(),
    case Do of
        send -> Pid ! hello;
        link -> catch link(Pid);
        unlink -> unlink(Pid);
        monitor -> put(Pid, monitor(process, Pid));
        demonitor -> get(Pid) =:= undefined orelse demonitor(get(Pid));
        trap -> trap();
        crash -> exit(crash);
        alive -> Observer ! {self(), is_process_alive(Pid)};
        poll -> Observer ! {self(), receive Message -> plain(Message) after 0 -> nothing end};
        Reason -> exit(Pid, Reason)
    end,
    obey(Script, Pids, Observer).
