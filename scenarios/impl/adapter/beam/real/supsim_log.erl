%% The events of one run. Those that come from tracing arrive late, so events are held back,
%% and written in the order of their stamps.
-module(supsim_log).
-export([new/2, stamp/0, add/3, held/1, write/2]).
-export_type([log/0, stamp/0]).

%% The form of a strict_monotonic_timestamp.
-type stamp() :: {Nanoseconds :: integer(), Order :: integer()}.

-record(log, {
    port :: port(),
    run :: pos_integer(),
    began :: integer(),
    at = 0.0 :: float(),
    held = #{} :: #{Order :: integer() => {Nanoseconds :: integer(), supsim_json:object()}},
    phases = #{} :: supsim_event:phases()
}).
-opaque log() :: #log{}.

-spec new(port(), pos_integer()) -> log().
new(Port, Run) -> #log{port = Port, run = Run, began = erlang:monotonic_time(nanosecond)}.

-spec stamp() -> stamp().
stamp() -> {erlang:monotonic_time(nanosecond), erlang:unique_integer([monotonic])}.

-spec add(stamp(), supsim_json:object(), log()) -> log().
add({Time, Order}, Event, #log{held = Held} = Log) -> Log#log{held = Held#{Order => {Time, Event}}}.

-spec held(log()) -> non_neg_integer().
held(#log{held = Held}) -> map_size(Held).

%% Writes the events up to a stamp. The caller has seen to it that none of them is still on its way.
-spec write(stamp(), log()) -> log().
write({_, Last}, #log{port = Port, held = Held} = Log) ->
    {Due, Later} = lists:splitwith(fun({Order, _}) -> Order =< Last end, lists:keysort(1, maps:to_list(Held))),
    {Lines, Written} = lists:mapfoldl(fun line/2, Log#log{held = maps:from_list(Later)}, Due),
    port_command(Port, Lines),
    Written.

-spec line({integer(), {integer(), supsim_json:object()}}, log()) -> {iodata(), log()}.
line({_, {Time, Seen}}, #log{run = Run, began = Began, at = Previous} = Log) ->
    At = max(Previous, (Time - Began) / 1.0e6),
    {Line, Phases} = supsim_event:line(Seen, Run, At, Log#log.phases),
    {Line, Log#log{at = At, phases = Phases}}.
