%% What rewritten code calls in place of the clocks and timers of the modules erlang and os.
-module(supsim_time).
-export([monotonic_time/0, monotonic_time/1, system_time/0, system_time/1, time_offset/0, time_offset/1,
         timestamp/0, now/0, universaltime/0, localtime/0, date/0, time/0, perf_counter/1,
         unique_integer/0, unique_integer/1, send_after/3, send_after/4, start_timer/3, start_timer/4,
         cancel_timer/1, cancel_timer/2, read_timer/1, read_timer/2]).
-compile({no_auto_import, [now/0, date/0, time/0]}).
-import(supsim_process, [call/1, cast/1]).
-import(supsim_options, [check/3]).

-type destination() :: pid() | atom().

-spec monotonic_time() -> integer().
monotonic_time() -> monotonic_time(native).

-spec monotonic_time(erlang:time_unit()) -> integer().
monotonic_time(Unit) -> erlang:convert_time_unit(call({time}), millisecond, Unit).

-spec perf_counter(erlang:time_unit()) -> integer().
perf_counter(Unit) -> monotonic_time(Unit).

-spec time_offset() -> integer().
time_offset() -> time_offset(native).

%% Every run begins at midnight on 1 January 2024, in UTC.
-spec time_offset(erlang:time_unit()) -> integer().
time_offset(Unit) -> erlang:convert_time_unit(576460752 + 1704067200, second, Unit).

-spec system_time() -> integer().
system_time() -> system_time(native).

-spec system_time(erlang:time_unit()) -> integer().
system_time(Unit) -> monotonic_time(Unit) + time_offset(Unit).

-spec timestamp() -> erlang:timestamp().
timestamp() -> split(system_time(microsecond)).

%% No two calls give the same.
-spec now() -> erlang:timestamp().
now() -> split(system_time(microsecond) + call({unique})).

-spec split(integer()) -> erlang:timestamp().
split(Micro) -> {Micro div 1000000000000, Micro div 1000000 rem 1000000, Micro rem 1000000}.

-spec universaltime() -> calendar:datetime().
universaltime() -> calendar:system_time_to_universal_time(system_time(second), second).

-spec localtime() -> calendar:datetime().
localtime() -> universaltime().

-spec date() -> calendar:date().
date() -> element(1, localtime()).

-spec time() -> calendar:time().
time() -> element(2, localtime()).

-spec unique_integer() -> integer().
unique_integer() -> unique_integer([]).

-spec unique_integer([positive | monotonic]) -> integer().
unique_integer(Options) ->
    check(Options, [positive, monotonic], fun() -> erlang:unique_integer(Options) end),
    call({unique}) - case lists:member(positive, Options) of true -> 0; false -> 1 bsl 59 end.

-spec send_after(integer(), destination(), term()) -> reference().
send_after(Time, To, Message) -> send_after(Time, To, Message, []).

-spec send_after(integer(), destination(), term(), [{abs, boolean()}]) -> reference().
send_after(Time, To, Message, Options) -> set(supsim_process:reference(), Time, To, Message, Options).

-spec start_timer(integer(), destination(), term()) -> reference().
start_timer(Time, To, Message) -> start_timer(Time, To, Message, []).

-spec start_timer(integer(), destination(), term(), [{abs, boolean()}]) -> reference().
start_timer(Time, To, Message, Options) ->
    Ref = supsim_process:reference(),
    set(Ref, Time, To, {timeout, Ref, Message}, Options).

-spec set(reference(), integer(), destination(), term(), [{abs, boolean()}]) -> reference().
set(Ref, Time, To, Message, Options) ->
    check(Options, [{abs, true}, {abs, false}], fun() -> erlang:send_after(0, self(), Message, Options) end),
    Absolute = proplists:get_bool(abs, Options),
    is_integer(Time) andalso (Absolute orelse Time >= 0) andalso (is_pid(To) orelse is_atom(To)) orelse error(badarg),
    cast({timer, Ref, Time, Absolute, To, Message}),
    Ref.

-spec cancel_timer(reference()) -> non_neg_integer() | false.
cancel_timer(Ref) -> cancel_timer(Ref, []).

-spec cancel_timer(reference(), [{async | info, boolean()}]) -> non_neg_integer() | false | ok.
cancel_timer(Ref, Options) -> look(cancel_timer, Ref, Options).

-spec read_timer(reference()) -> non_neg_integer() | false.
read_timer(Ref) -> read_timer(Ref, []).

-spec read_timer(reference(), [{async, boolean()}]) -> non_neg_integer() | false | ok.
read_timer(Ref, Options) -> look(read_timer, Ref, Options).

-spec look(cancel_timer | read_timer, reference(), [{async | info, boolean()}]) -> non_neg_integer() | false | ok.
look(How, Ref, Options) ->
    is_reference(Ref) orelse error(badarg),
    check(Options, [{async, true}, {async, false}], fun() -> erlang:How(make_ref(), Options) end),
    Left = call({read_timer, Ref, How =:= cancel_timer}),
    case {proplists:get_value(info, Options, true), proplists:get_bool(async, Options)} of
        {false, _} -> ok;
        {true, false} -> Left;
        {true, true} -> supsim_erlang:send(supsim_process:self(), {How, Ref, Left}), ok
    end.
