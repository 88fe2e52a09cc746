%% The real process that runs the code of a simulated one, and its line to the scheduler.
-module(supsim_process).
-export([start/4, enter/1, self/0, simulated/1, reference/0, call/1, cast/1, 'receive'/2, own_entries/1, ask/2, tell/2, send_together/2]).
-compile({no_auto_import, [self/0]}).

-spec start(Scheduler :: pid(), Simulated :: pid(), pos_integer(), fun(() -> term())) -> no_return().
start(Scheduler, Pid, Number, Body) ->
    process_flag(error_handler, supsim_code),
    put('$supsim', {Scheduler, Pid, Number}),
    put('$supsim_operations', {0, []}),
    put('$supsim_references', 0),
    enter(Body).

-spec enter(fun(() -> term())) -> no_return().
enter(Body) ->
    Reason = try Body() of _ -> normal
    catch
        exit:Why -> Why;
        error:Why:Stack -> {Why, Stack};
        throw:Value:Stack -> {{nocatch, Value}, Stack}
    end,
    call({exit, Reason}).

-spec self() -> pid().
self() -> element(2, identity()).

%% The simulated process that a real one runs.
-spec simulated(pid()) -> pid().
simulated(Real) ->
    {dictionary, Entries} = process_info(Real, dictionary),
    element(2, proplists:get_value('$supsim', Entries, {none, Real})).

-spec identity() -> {pid(), pid(), pos_integer()}.
identity() ->
    case get('$supsim') of
        undefined -> supsim_code:refuse("has its code run by a process that it has not started", []);
        Identity -> Identity
    end.

-spec reference() -> reference().
reference() ->
    N = get('$supsim_references') + 1,
    put('$supsim_references', N),
    supsim_identity:reference(element(3, identity()), N).

%% Has the scheduler perform an operation, after those that were put off, and returns its result.
-spec call(supsim_scheduler:operation()) -> term().
call(Operation) ->
    {Scheduler, _, _} = identity(),
    {_, Earlier} = put('$supsim_operations', {0, []}),
    Scheduler ! {supsim_operations, erlang:self(), lists:reverse(Earlier, [Operation])},
    receive {supsim_result, Result} -> Result end.

%% Puts off an operation whose result is not needed. Nobody can see that the code has run ahead of it.
-spec cast(supsim_scheduler:operation()) -> term().
cast(Operation) ->
    case get('$supsim_operations') of
        {Count, Earlier} when Count < 100 -> put('$supsim_operations', {Count + 1, [Operation | Earlier]});
        _ -> call(Operation)
    end.

-spec 'receive'(fun((term()) -> boolean()), timeout()) -> {message, term()} | timeout.
'receive'(Matches, Timeout) when Timeout =:= infinity; is_integer(Timeout), Timeout >= 0, Timeout =< 16#ffffffff ->
    call({'receive', Matches, take, Timeout});
'receive'(Matches, _) ->
    case 'receive'(Matches, 0) of timeout -> error(timeout_value); Message -> Message end.

%% These three stand in for those of supsim_run.
-spec ask(pid(), tuple()) -> term().
ask(_Run, Request) -> call({ask, Request}).

-spec tell(pid(), tuple()) -> term().
tell(_Run, Request) -> cast({ask, Request}).

-spec send_together(pid(), [term()]) -> term().
send_together(Pid, Messages) -> cast({send, Pid, Messages}).

%% The entries of a real dictionary that the simulated process has made.
-spec own_entries([{term(), term()}]) -> [{term(), term()}].
own_entries(Entries) ->
    Ours = ['$supsim', '$supsim_operations', '$supsim_references', '$supsim_flags'],
    lists:sort([Entry || {Key, _} = Entry <- Entries, not lists:member(Key, Ours)]).
