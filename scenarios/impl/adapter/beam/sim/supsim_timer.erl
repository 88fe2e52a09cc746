%% What rewritten code calls in place of those functions of the module timer that need the VM's timer server.
%% Here each timer is a process.
-module(supsim_timer).
-export([sleep/1, apply_after/4, send_after/2, send_after/3, exit_after/2, exit_after/3, kill_after/1, kill_after/2,
         send_interval/2, send_interval/3, cancel/1]).

-type timer() :: {ok, {once | interval, reference() | pid()}} | {error, badarg}.

-spec sleep(timeout()) -> ok.
sleep(Time) when is_integer(Time), Time > 16#ffffffff -> sleep(16#ffffffff), sleep(Time - 16#ffffffff);
sleep(Time) -> supsim_process:'receive'(fun(_) -> false end, Time), ok.

-spec apply_after(non_neg_integer(), module(), atom(), [term()]) -> timer().
apply_after(Time, Module, Function, Arguments) ->
    once(Time, fun() -> supsim_erlang:spawn(Module, Function, Arguments) end).

-spec send_after(non_neg_integer(), term()) -> timer().
send_after(Time, Message) -> send_after(Time, supsim_process:self(), Message).

-spec send_after(non_neg_integer(), pid() | atom(), term()) -> timer().
send_after(Time, To, Message) when is_integer(Time), Time >= 0, is_pid(To) -> {ok, {once, supsim_time:send_after(Time, To, Message)}};
send_after(Time, To, Message) -> once(Time, fun() -> supsim_erlang:send(To, Message) end).

-spec exit_after(non_neg_integer(), term()) -> timer().
exit_after(Time, Reason) -> exit_after(Time, supsim_process:self(), Reason).

-spec exit_after(non_neg_integer(), pid() | atom(), term()) -> timer().
exit_after(Time, To, Reason) ->
    once(Time, fun() -> supsim_erlang:exit(if is_atom(To) -> supsim_erlang:whereis(To); true -> To end, Reason) end).

-spec kill_after(non_neg_integer()) -> timer().
kill_after(Time) -> exit_after(Time, kill).

-spec kill_after(non_neg_integer(), pid() | atom()) -> timer().
kill_after(Time, To) -> exit_after(Time, To, kill).

-spec send_interval(non_neg_integer(), term()) -> timer().
send_interval(Time, Message) -> send_interval(Time, supsim_process:self(), Message).

%% It lasts as long as the process that it sends to.
-spec send_interval(non_neg_integer(), pid() | atom(), term()) -> timer().
send_interval(Time, To, Message) when is_integer(Time), Time >= 0 ->
    Repeat = fun Repeat() ->
        supsim_process:'receive'(fun(_) -> true end, Time) =:= timeout andalso begin supsim_erlang:send(To, Message), Repeat() end
    end,
    {ok, {interval, supsim_erlang:spawn(fun() -> supsim_erlang:monitor(process, To), Repeat() end)}};
send_interval(_, _, _) ->
    {error, badarg}.

-spec once(non_neg_integer(), fun(() -> term())) -> timer().
once(Time, Action) when is_integer(Time), Time >= 0 -> {ok, {once, supsim_erlang:spawn(fun() -> sleep(Time), Action() end)}};
once(_, _) -> {error, badarg}.

-spec cancel(term()) -> {ok, cancel} | {error, badarg}.
cancel({_, Ref}) when is_reference(Ref) -> supsim_time:cancel_timer(Ref), {ok, cancel};
cancel({_, Pid}) when is_pid(Pid) -> supsim_erlang:exit(Pid, kill), supsim_erlang:is_process_alive(Pid), {ok, cancel};
cancel(_) -> {error, badarg}.
