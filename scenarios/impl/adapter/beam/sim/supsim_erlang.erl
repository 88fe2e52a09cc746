%% What rewritten code calls in place of the functions of the module erlang that deal with processes.
-module(supsim_erlang).
-export([self/0, make_ref/0, send/2, send/3, send_nosuspend/2, send_nosuspend/3, '!'/2, exit/2, link/1, unlink/1,
         monitor/2, monitor/3, demonitor/1, demonitor/2, alias/0, alias/1, unalias/1, register/2, unregister/1, whereis/1,
         spawn/1, spawn/2, spawn/3, spawn/4, spawn_link/1, spawn_link/2, spawn_link/3, spawn_link/4,
         spawn_monitor/1, spawn_monitor/3, spawn_opt/2, spawn_opt/3, spawn_opt/4, spawn_opt/5,
         process_flag/2, is_process_alive/1, process_info/2, yield/0, hibernate/0, hibernate/3,
         garbage_collect/1, get/0, get_keys/0, erase/0, apply/3, make_fun/3]).
-compile(no_auto_import).
-import(erlang, [error/1, is_atom/1, is_boolean/1, is_function/2, is_list/1, is_pid/1, is_reference/1, node/0, node/1]).
-import(supsim_process, [call/1, cast/1]).
-import(supsim_options, [check/3]).

-type destination() :: pid() | reference() | atom() | {atom(), node()}.
-type body() :: fun(() -> term()).
-type spawned() :: pid() | {pid(), reference()}.

-spec self() -> pid().
self() -> supsim_process:self().

-spec make_ref() -> reference().
make_ref() -> supsim_process:reference().

-spec send(destination(), Message) -> Message.
send(To, Message) when is_pid(To); is_reference(To) -> cast({send, To, [Message]}), Message;
send(Name, Message) when is_atom(Name) -> succeed(call({send, Name, [Message]})), Message;
send({Name, Node}, Message) when is_atom(Name), is_atom(Node) -> here(Node), cast({send, Name, [Message]}), Message;
send(_, _) -> error(badarg).

-spec '!'(destination(), Message) -> Message.
'!'(To, Message) -> send(To, Message).

-spec send(destination(), term(), [nosuspend | noconnect]) -> ok.
send(To, Message, Options) ->
    check(Options, [nosuspend, noconnect], fun() -> erlang:send(erlang:self(), Message, Options) end),
    send(To, Message),
    ok.

-spec send_nosuspend(destination(), term()) -> true.
send_nosuspend(To, Message) -> send(To, Message), true.

-spec send_nosuspend(destination(), term(), [noconnect]) -> true.
send_nosuspend(To, Message, Options) -> send(To, Message, Options), true.

-spec exit(pid(), term()) -> true.
exit(Pid, Reason) -> succeed(is_pid(Pid)), cast({exit, Pid, Reason}), true.

-spec link(pid()) -> true.
link(Pid) -> succeed(is_pid(Pid)), call({link, Pid}) =:= ok orelse error(noproc).

-spec unlink(pid()) -> true.
unlink(Pid) -> succeed(is_pid(Pid)), cast({unlink, Pid}), true.

-spec monitor(process, destination()) -> reference().
monitor(Type, Target) -> monitor(Type, Target, []).

-spec monitor(process, destination(), [tuple()]) -> reference().
monitor(process, {Name, Node}, Options) when is_atom(Name), is_atom(Node) ->
    here(Node),
    monitor(process, Name, Options);
monitor(process, Target, Options) ->
    succeed(is_pid(Target) orelse is_atom(Target)),
    check(Options, [{alias, demonitor}], fun() -> erlang:monitor(process, erlang:self(), Options) end),
    Ref = make_ref(),
    cast({monitor, Ref, Target, Options}),
    Ref;
monitor(Type, _, _) ->
    succeed(Type =:= port orelse Type =:= time_offset),
    supsim_code:refuse("monitors a ~0tp", [Type]).

-spec demonitor(reference()) -> true.
demonitor(Ref) -> demonitor(Ref, []).

-spec demonitor(reference(), [flush | info]) -> boolean().
demonitor(Ref, Options) ->
    succeed(is_reference(Ref)),
    check(Options, [flush, info], fun() -> erlang:demonitor(erlang:make_ref(), Options) end),
    Operation = {demonitor, Ref, lists:member(flush, Options)},
    case lists:member(info, Options) of true -> call(Operation); false -> cast(Operation), true end.

-spec alias() -> reference().
alias() -> alias([]).

-spec alias([explicit_unalias | reply]) -> reference().
alias(Options) ->
    check(Options, [explicit_unalias, reply], fun() -> erlang:alias(Options) end),
    Ref = make_ref(),
    cast({alias, Ref, lists:last([explicit_unalias | Options])}),
    Ref.

-spec unalias(reference()) -> boolean().
unalias(Ref) -> succeed(is_reference(Ref)), call({unalias, Ref}).

-spec register(atom(), pid()) -> true.
register(Name, Pid) -> succeed(is_atom(Name) andalso is_pid(Pid) andalso call({register, Name, Pid})).

-spec unregister(atom()) -> true.
unregister(Name) -> succeed(is_atom(Name) andalso call({unregister, Name})).

-spec whereis(atom()) -> pid() | undefined.
whereis(Name) -> succeed(is_atom(Name)), call({whereis, Name}).

-spec spawn(body()) -> pid().
spawn(Body) -> spawn_opt(Body, []).

-spec spawn(node(), body()) -> pid().
spawn(Node, Body) -> spawn_opt(Node, Body, []).

-spec spawn(module(), atom(), [term()]) -> pid().
spawn(Module, Function, Arguments) -> spawn_opt(Module, Function, Arguments, []).

-spec spawn(node(), module(), atom(), [term()]) -> pid().
spawn(Node, Module, Function, Arguments) -> spawn_opt(Node, Module, Function, Arguments, []).

-spec spawn_link(body()) -> pid().
spawn_link(Body) -> spawn_opt(Body, [link]).

-spec spawn_link(node(), body()) -> pid().
spawn_link(Node, Body) -> spawn_opt(Node, Body, [link]).

-spec spawn_link(module(), atom(), [term()]) -> pid().
spawn_link(Module, Function, Arguments) -> spawn_opt(Module, Function, Arguments, [link]).

-spec spawn_link(node(), module(), atom(), [term()]) -> pid().
spawn_link(Node, Module, Function, Arguments) -> spawn_opt(Node, Module, Function, Arguments, [link]).

-spec spawn_monitor(body()) -> spawned().
spawn_monitor(Body) -> spawn_opt(Body, [monitor]).

-spec spawn_monitor(module(), atom(), [term()]) -> spawned().
spawn_monitor(Module, Function, Arguments) -> spawn_opt(Module, Function, Arguments, [monitor]).

%% The other options tune memory and priority, on which no program can count.
-spec spawn_opt(body(), [term()]) -> spawned().
spawn_opt(Body, Options) ->
    succeed(is_function(Body, 0)),
    check(Options, [link, monitor], fun() -> erlang:spawn_opt(fun() -> ok end, Options) end),
    Link = proplists:is_defined(link, Options),
    case proplists:get_value(monitor, Options) of
        undefined -> call({spawn, Body, Link, []});
        Given ->
            Ref = make_ref(),
            {call({spawn, Body, Link, [{Ref, if Given -> []; true -> Given end}]}), Ref}
    end.

-spec spawn_opt(node(), body(), [term()]) -> spawned().
spawn_opt(Node, Body, Options) -> here(Node), spawn_opt(Body, Options).

-spec spawn_opt(module(), atom(), [term()], [term()]) -> spawned().
spawn_opt(Module, Function, Arguments, Options) ->
    succeed(is_atom(Module) andalso is_atom(Function) andalso is_list(Arguments)),
    spawn_opt(fun() -> apply(Module, Function, Arguments) end, Options).

-spec spawn_opt(node(), module(), atom(), [term()], [term()]) -> spawned().
spawn_opt(Node, Module, Function, Arguments, Options) -> here(Node), spawn_opt(Module, Function, Arguments, Options).

%% Only trap_exit has an effect.
-spec process_flag(atom(), term()) -> Old :: term().
process_flag(Flag, Value) ->
    Flags = case erlang:get('$supsim_flags') of undefined -> #{}; Set -> Set end,
    Default = case Flag of
        trap_exit -> succeed(is_boolean(Value)), cast({trap_exit, Value}), false;
        _ -> supsim_options:try_on_vm(fun() -> erlang:process_flag(Flag, Value) end)
    end,
    erlang:put('$supsim_flags', Flags#{Flag => Value}),
    maps:get(Flag, Flags, Default).

-spec is_process_alive(pid()) -> boolean().
is_process_alive(Pid) -> process_info(Pid, []) =/= undefined.

-spec process_info(pid(), term()) -> term().
process_info(Pid, Items) when is_list(Items) ->
    succeed(is_pid(Pid) andalso node(Pid) =:= node()),
    call({info, Pid, Items});
process_info(Pid, Item) ->
    case process_info(Pid, [Item]) of
        [{registered_name, []}] -> [];
        [Info] -> Info;
        undefined -> undefined
    end.

-spec yield() -> true.
yield() -> call({yield}).

-spec hibernate() -> ok.
hibernate() -> call({'receive', fun(_) -> true end, leave, infinity}), ok.

%% The real process hibernates too, which drops its stack, and is woken at once.
-spec hibernate(module(), atom(), [term()]) -> no_return().
hibernate(Module, Function, Arguments) ->
    hibernate(),
    erlang:self() ! supsim_wake,
    erlang:hibernate(supsim_process, enter, [fun() -> receive supsim_wake -> apply(Module, Function, Arguments) end end]).

-spec garbage_collect(pid()) -> boolean().
garbage_collect(Pid) -> is_process_alive(Pid).

-spec get() -> [{term(), term()}].
get() -> supsim_process:own_entries(erlang:get()).

-spec get_keys() -> [term()].
get_keys() -> [Key || {Key, _} <- get()].

-spec erase() -> [{term(), term()}].
erase() -> [{Key, erlang:erase(Key)} || Key <- get_keys()].

-spec apply(module(), atom(), [term()]) -> term().
apply(Module, Function, Arguments) ->
    case supsim_code:target(Module, Function, erlang:length(Arguments)) of
        checked -> supsim_code:checked(Module, Function, Arguments);
        Target -> erlang:apply(Target, Function, Arguments)
    end.

-spec make_fun(module(), atom(), arity()) -> function().
make_fun(Module, Function, Arity) ->
    case supsim_code:target(Module, Function, Arity) of
        checked -> supsim_code:refuse("makes a fun of ~ts:~ts/~b", [Module, Function, Arity]);
        Target -> erlang:make_fun(Target, Function, Arity)
    end.

-spec succeed(boolean()) -> true.
succeed(Condition) -> Condition orelse error(badarg).

-spec here(node()) -> true.
here(Node) -> Node =:= node() orelse supsim_code:refuse("deals with another node, ~0tp", [Node]).
