%% Signals between simulated processes, and the links, monitors, aliases and names that they act on.
%% Those from one process to another keep their order. Nothing else is promised, so each pair has a queue of its own.
-module(supsim_signal).
-export([send/3, arrive/2, catch_up/2, exit/2, trap_exit/2, link/2, spawned/4, unlink/2, monitor/5, demonitor/2,
         alias/3, unalias/2, register/2, unregister/1, whereis/1, info/2]).
-compile({no_auto_import, [exit/2, link/2, monitor/3, demonitor/2, alias/1, register/2, unregister/1, whereis/1]}).

-type signal() :: {messages, [term()]} | {alias, reference(), term()} | {exit, term()} | {linked_exit, term()}
                | link | {unlink, pos_integer()} | {unlinked, pos_integer()} | {monitor | demonitor, reference()} | {down, reference(), term()}.
-type alias_mode() :: explicit_unalias | reply | demonitor | reply_demonitor.
-type monitor_option() :: {alias, alias_mode()} | {tag, term()}.

%% A link that is being undone has no effect, and ignores the other side's link signals until it has heard of that.
-record(ties, {
    traps = false :: boolean(),
    name = [] :: atom() | [],
    links = #{} :: #{pid() => linked | {unlinking, pos_integer()}},
    unlinks = 0 :: non_neg_integer(),
    monitors = #{} :: #{reference() => {Target :: pid() | none, Tag :: term(), Item :: term()}},
    watchers = #{} :: #{reference() => pid()},
    aliases = #{} :: #{reference() => alias_mode()}
}).

-spec ties(pid()) -> #ties{}.
ties(Pid) -> case get([Pid]) of undefined -> #ties{}; Ties -> Ties end.

-spec store(pid(), #ties{}) -> term().
store(Pid, Ties) -> put([Pid], Ties).

%% What a process sends to itself arrives at once.
-spec send(pid(), pid(), signal()) -> term().
send(Pid, Pid, Signal) ->
    deliver(Pid, Pid, Signal);
send(From, To, Signal) ->
    Pair = {signal, From, To},
    case get(Pair) of
        undefined ->
            case supsim_scheduler:alive(To) of
                true -> put(Pair, [Signal]), supsim_ready:push(Pair);
                false -> deliver(From, To, Signal)
            end;
        Queue ->
            put(Pair, Queue ++ [Signal])
    end.

%% The next signal of a pair arrives.
-spec arrive(pid(), pid()) -> term().
arrive(From, To) ->
    Pair = {signal, From, To},
    case erase(Pair) of
        [] -> ok;
        [Signal] -> deliver(From, To, Signal);
        [Signal | Later] -> put(Pair, Later), supsim_ready:push_front(Pair), deliver(From, To, Signal)
    end.

%% All signals of a pair arrive, as they do before one process looks at another.
-spec catch_up(pid(), pid()) -> ok.
catch_up(From, To) ->
    Pair = {signal, From, To},
    case get(Pair) of
        [Signal | Later] -> put(Pair, Later), deliver(From, To, Signal), catch_up(From, To);
        _ -> ok
    end.

-spec deliver(pid(), pid(), signal()) -> term().
deliver(From, To, Signal) ->
    case {supsim_scheduler:alive(To), Signal} of
        {true, {messages, Messages}} -> lists:foreach(fun(Message) -> supsim_scheduler:message(To, Message) end, Messages);
        {true, _} -> handle(Signal, From, To, ties(To));
        {false, link} -> refuse_link(To, From);
        {false, {monitor, Ref}} -> send(To, From, {down, Ref, noproc});
        {false, _} -> ok
    end.

%% The VM may answer for a dead process before that has told all of its monitors.
-spec refuse_link(pid(), pid()) -> term().
refuse_link(Dead, Linker) ->
    Pair = {signal, Dead, Linker},
    case get(Pair) of
        undefined -> send(Dead, Linker, {linked_exit, noproc});
        Queue ->
            Downs = lists:takewhile(fun(Signal) -> is_tuple(Signal) andalso element(1, Signal) =:= down end, lists:reverse(Queue)),
            {Ahead, Behind} = lists:split(length(Queue) - supsim_choice:choose(length(Downs) + 1), Queue),
            put(Pair, Ahead ++ [{linked_exit, noproc} | Behind])
    end.

-spec handle(signal(), pid(), pid(), #ties{}) -> term().
handle({exit, kill}, _, To, _) ->
    exit(To, killed);
handle({exit, normal}, Pid, Pid, #ties{traps = false}) ->
    exit(Pid, normal);
handle({exit, Reason}, From, To, Ties) ->
    exit_signal(From, To, Reason, Ties);
handle({linked_exit, Reason}, From, To, #ties{links = Links} = Ties) ->
    store(To, Ties#ties{links = maps:remove(From, Links)}),
    maps:get(From, Links, none) =:= linked andalso exit_signal(From, To, Reason, Ties);
handle(link, From, To, #ties{links = Links} = Ties) ->
    is_map_key(From, Links) orelse store(To, Ties#ties{links = Links#{From => linked}});
handle({unlink, Id}, From, To, #ties{links = Links} = Ties) ->
    maps:get(From, Links, none) =:= linked andalso store(To, Ties#ties{links = maps:remove(From, Links)}),
    send(To, From, {unlinked, Id});
handle({unlinked, Id}, From, To, #ties{links = Links} = Ties) ->
    maps:get(From, Links, none) =:= {unlinking, Id} andalso store(To, Ties#ties{links = maps:remove(From, Links)});
handle({monitor, Ref}, From, To, #ties{watchers = Watchers} = Ties) ->
    store(To, Ties#ties{watchers = Watchers#{Ref => From}});
handle({demonitor, Ref}, _, To, #ties{watchers = Watchers} = Ties) ->
    store(To, Ties#ties{watchers = maps:remove(Ref, Watchers)});
handle({down, Ref, Reason}, _, To, #ties{monitors = Monitors} = Ties) ->
    case Monitors of
        #{Ref := {_, Tag, Item}} ->
            store(To, without_monitor(Ref, Ties)),
            supsim_scheduler:message(To, {Tag, Ref, process, Item, Reason});
        _ -> ok
    end;
handle({alias, Ref, Message}, _, To, #ties{aliases = Aliases}) ->
    case Aliases of
        #{Ref := reply} -> unalias(To, Ref);
        #{Ref := reply_demonitor} -> demonitor(To, Ref);
        _ -> ok
    end,
    is_map_key(Ref, Aliases) andalso supsim_scheduler:message(To, Message).

-spec exit_signal(pid(), pid(), term(), #ties{}) -> term().
exit_signal(From, To, Reason, #ties{traps = true}) -> supsim_scheduler:message(To, {'EXIT', From, Reason});
exit_signal(_, _, normal, _) -> ok;
exit_signal(_, To, Reason, _) -> exit(To, Reason).

%% Ends a live process. Its name is free before anyone hears of that.
-spec exit(pid(), term()) -> ok.
exit(Pid, Reason) ->
    #ties{name = Name, links = Links, watchers = Watchers} = ties(Pid),
    erase([Pid]),
    Name =/= [] andalso erase({name, Name}),
    supsim_scheduler:remove(Pid, Reason),
    Exits = [{To, {linked_exit, Reason}} || {To, linked} <- maps:to_list(Links)],
    Downs = [{To, {down, Ref, Reason}} || {Ref, To} <- lists:sort(maps:to_list(Watchers))],
    tell(Pid, lists:keysort(1, Exits ++ Downs)).

%% The signals that one exit sends to one process have no promised order.
-spec tell(pid(), [{pid(), signal()}]) -> ok.
tell(_, []) ->
    ok;
tell(From, [{To, _} | _] = All) ->
    {Same, Others} = lists:splitwith(fun({Other, _}) -> Other =:= To end, All),
    {Before, [{_, Signal} | After]} = lists:split(supsim_choice:choose(length(Same)), Same),
    send(From, To, Signal),
    tell(From, Before ++ After ++ Others).

-spec trap_exit(pid(), boolean()) -> term().
trap_exit(Pid, Traps) -> store(Pid, (ties(Pid))#ties{traps = Traps}).

-spec link(pid(), pid()) -> ok | noproc.
link(Pid, Pid) ->
    ok;
link(Pid, To) ->
    #ties{traps = Traps, links = Links} = Ties = ties(Pid),
    case {Links, Traps orelse supsim_scheduler:alive(To)} of
        {#{To := linked}, _} -> ok;
        {_, false} -> noproc;
        _ -> store(Pid, Ties#ties{links = Links#{To => linked}}), send(Pid, To, link), ok
    end.

%% A link or a monitor that comes with a spawn is there on both sides from the start.
-spec spawned(pid(), pid(), Link :: boolean(), [{reference(), [monitor_option()]}]) -> term().
spawned(Parent, Child, Link, Monitors) ->
    Link andalso handle(link, Child, Parent, ties(Parent)),
    Link andalso handle(link, Parent, Child, ties(Child)),
    [begin watch(Parent, Ref, Child, Child, Options), handle({monitor, Ref}, Parent, Child, ties(Child)) end || {Ref, Options} <- Monitors].

-spec unlink(pid(), pid()) -> term().
unlink(Pid, From) ->
    #ties{links = Links, unlinks = Id} = Ties = ties(Pid),
    case {Links, supsim_scheduler:alive(From)} of
        {#{From := linked}, true} ->
            store(Pid, Ties#ties{links = Links#{From := {unlinking, Id + 1}}, unlinks = Id + 1}),
            send(Pid, From, {unlink, Id + 1});
        {#{From := linked}, false} ->
            store(Pid, Ties#ties{links = maps:remove(From, Links)});
        _ -> ok
    end.

%% Target is none for a name that nobody has. Item is what the message calls it.
-spec monitor(pid(), reference(), pid() | none, Item :: term(), [monitor_option()]) -> term().
monitor(Pid, Ref, Target, Item, Options) ->
    watch(Pid, Ref, Target, Item, Options),
    case Target of
        none -> send(Pid, Pid, {down, Ref, noproc});
        _ -> send(Pid, Target, {monitor, Ref})
    end.

-spec watch(pid(), reference(), pid() | none, Item :: term(), [monitor_option()]) -> term().
watch(Pid, Ref, Target, Item, Options) ->
    #ties{monitors = Monitors} = Ties = ties(Pid),
    store(Pid, Ties#ties{monitors = Monitors#{Ref => {Target, proplists:get_value(tag, Options, 'DOWN'), Item}}}),
    [alias(Pid, Ref, Mode) || {alias, Mode} <- Options].

%% Says whether the monitor was still on.
-spec demonitor(pid(), reference()) -> boolean().
demonitor(Pid, Ref) ->
    case ties(Pid) of
        #ties{monitors = #{Ref := {Target, _, _}}} = Ties ->
            store(Pid, without_monitor(Ref, Ties)),
            Target =/= none andalso send(Pid, Target, {demonitor, Ref}),
            true;
        _ -> false
    end.

-spec without_monitor(reference(), #ties{}) -> #ties{}.
without_monitor(Ref, #ties{monitors = Monitors, aliases = Aliases} = Ties) ->
    Left = case Aliases of #{Ref := explicit_unalias} -> Aliases; _ -> maps:remove(Ref, Aliases) end,
    Ties#ties{monitors = maps:remove(Ref, Monitors), aliases = Left}.

-spec alias(pid(), reference(), alias_mode()) -> term().
alias(Pid, Ref, Mode) ->
    #ties{aliases = Aliases} = Ties = ties(Pid),
    put({name, Ref}, Pid),
    store(Pid, Ties#ties{aliases = Aliases#{Ref => Mode}}).

-spec unalias(pid(), reference()) -> boolean().
unalias(Pid, Ref) ->
    #ties{aliases = Aliases} = Ties = ties(Pid),
    store(Pid, Ties#ties{aliases = maps:remove(Ref, Aliases)}),
    is_map_key(Ref, Aliases).

-spec register(atom(), pid()) -> boolean().
register(Name, Pid) ->
    Ties = ties(Pid),
    Free = Name =/= undefined andalso whereis(Name) =:= undefined andalso supsim_scheduler:alive(Pid) andalso Ties#ties.name =:= [],
    Free andalso begin put({name, Name}, Pid), store(Pid, Ties#ties{name = Name}), true end.

-spec unregister(atom()) -> boolean().
unregister(Name) ->
    case erase({name, Name}) of
        undefined -> false;
        Pid -> store(Pid, (ties(Pid))#ties{name = []}), true
    end.

%% The process that has a name, or has made an alias.
-spec whereis(atom() | reference()) -> pid() | undefined.
whereis(Name) ->
    is_atom(Name) andalso erlang:whereis(Name) =/= undefined
        andalso supsim_code:refuse("deals with the VM's own process ~ts", [Name]),
    get({name, Name}).

-spec info(pid(), registered_name | trap_exit | links | monitors | monitored_by) -> term().
info(Pid, registered_name) -> (ties(Pid))#ties.name;
info(Pid, trap_exit) -> (ties(Pid))#ties.traps;
info(Pid, links) -> lists:sort([Other || {Other, linked} <- maps:to_list((ties(Pid))#ties.links)]);
info(Pid, monitors) -> lists:sort([{process, Item} || {_, _, Item} <- maps:values((ties(Pid))#ties.monitors)]);
info(Pid, monitored_by) -> lists:sort(maps:values((ties(Pid))#ties.watchers)).
