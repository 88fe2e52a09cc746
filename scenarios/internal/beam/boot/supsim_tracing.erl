%% Has the VM report what supervisors do, by tracing their private functions. No code is changed.
-module(supsim_tracing).
-export([start/1, events/1, stamp/0]).
-export_type([stamp/0, event/0]).

%% The nanoseconds, and a number that puts all events of the VM in order.
-type stamp() :: {integer(), integer()}.
%% The last part is a trace message without its tag, its pid and its stamp.
-type event() :: {stamp(), pid(), tuple()}.

%% RabbitMQ's and brod's supervisors are copies of OTP's, with the same private functions.
-define(STATIC, [supervisor, supervisor2, supervisor3, brod_supervisor3]).
-define(DYNAMIC, ['Elixir.DynamicSupervisor', 'Elixir.ConsumerSupervisor']).

%% Traces each process that is spawned from now on, to the caller. The callback module is the application's.
-spec start(module()) -> ok.
start(Callback) ->
    Traced = [MFA || {Module, Function, Head, Message, Returns} <- patterns(Callback), MFA <- [{Module, Function, length(Head)}],
                     code:ensure_loaded(Module) =:= {module, Module},
                     erlang:trace_pattern(MFA, [{Head, [], [{message, {Message}} | [{exception_trace} || Returns]]}], [local]) > 0],
    Needed = [{supervisor, Function, Arity} || {Function, Arity} <- [{init_state, 4}, {check_startspec, 2}, {do_start_child_i, 3}]]
        ++ [{Module, start_child, 3} || Module <- ?DYNAMIC, erlang:module_loaded(Module)],
    [throw({refuse, ["this release has no ", supsim_words:call(MFA), ", by which its supervisors are followed"]}) || MFA <- Needed -- Traced],
    erlang:trace(new_processes, true, [procs, call, arity, strict_monotonic_timestamp]),
    ok.

%% Each has the arguments to match, the message that a call gives, and whether its return is traced too.
-spec patterns(module()) -> [{module(), atom(), list(), tuple(), boolean()}].
patterns(Callback) ->
    [{Callback, start, ['_', '_'], {root}, true},
     {gen, register_name, ['$1'], {name, '$1'}, false},
     {gen, do_call, ['$1', '_', '_', '_'], {calls, '$1'}, false},
     {erlang, exit, ['$1', '$2'], {signals, '$1', '$2'}, false},
     {erlang, exit_signal, ['$1', '$2'], {signals, '$1', '$2'}, false},
     {erlang, system_info, [schedulers_online], {counts_cores}, false},
     {code, ensure_loaded, ['_'], {loads}, true},
     {gen_tcp, listen, ['$1', '$2'], {listens, {{tcp, '$1', '$2'}}}, true},
     {gen_udp, open, ['$1', '$2'], {listens, {{udp, '$1', '$2'}}}, true},
     {'Elixir.Registry', start_link, ['$1'], {registry, '$1'}, false}]
    ++ [Pattern || Module <- ?STATIC, Pattern <- [
        {Module, init, [{'_', '$1', '_'}], {init, '$1', []}, true},
        {Module, init_state, ['_', '$1', '_', '_'], {flags, '$1'}, false},
        {Module, check_startspec, ['$1', '_'], {specs, '$1'}, false},
        {Module, do_start_child, ['_', '$1'], {starts, {element, 3, '$1'}}, true},
        {Module, do_start_child, ['_', '$1', '_'], {starts, {element, 3, '$1'}}, true},
        {Module, do_start_child_i, ['$1', '$2', '$3'], {starts, {{'$1', '$2', '$3'}}}, true}]]
    ++ [Pattern || Module <- ?DYNAMIC, Pattern <- [
        {Module, init, [{'$1', '$2', '_'}], {init, '$1', '$2'}, true},
        {Module, start_child, ['$1', '$2', '$3'], {starts, {{'$1', '$2', '$3'}}}, true}]]
    ++ [{Module, handle_call, [{start_child, '$1'}, {'$2', '_'}, '_'], {adds, '$1', '$2'}, false} || Module <- ?STATIC ++ ?DYNAMIC].

%% All that has happened until now, in order. Messages of different processes come in any order, so later events are
%% returned apart, to be given back next time.
-spec events([event()]) -> {Past :: [event()], Later :: [event()]}.
events(Early) ->
    Now = stamp(),
    Delivered = erlang:trace_delivered(all),
    Drain = fun Drain(Events) ->
        receive
            Trace when element(1, Trace) =:= trace_ts ->
                [_, Pid | Rest] = lists:droplast(tuple_to_list(Trace)),
                Drain([{element(tuple_size(Trace), Trace), Pid, list_to_tuple(Rest)} | Events]);
            {trace_delivered, all, Delivered} -> lists:keysort(1, Events)
        end
    end,
    lists:splitwith(fun({At, _, _}) -> At < Now end, Drain(Early)).

-spec stamp() -> stamp().
stamp() -> {erlang:monotonic_time(nanosecond), erlang:unique_integer([monotonic])}.
