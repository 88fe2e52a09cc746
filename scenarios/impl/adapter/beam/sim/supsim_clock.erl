%% Virtual time, in milliseconds since the run began. It moves only when it is told to.
-module(supsim_clock).
-export([init/0, now/0, monotonic/0, set/2, cancel/1, due/1, next/0, advance/0]).
-export_type([alarm/0]).
-compile({no_auto_import, [now/0]}).

-opaque alarm() :: {Due :: non_neg_integer(), Order :: pos_integer()}.

-spec init() -> ok.
init() ->
    put(now, 0),
    put(alarms, gb_trees:empty()),
    put(alarms_set, 0),
    ok.

-spec now() -> non_neg_integer().
now() -> get(now).

%% The VM's monotonic time. As there, it is far below zero, and a run begins at any point within a second.
-spec monotonic() -> Milliseconds :: integer().
monotonic() ->
    get(origin) =:= undefined andalso put(origin, -576460752000 + 250 * supsim_choice:choose(4)),
    get(origin) + get(now).

%% Makes a step ready after so long. The step is given the alarm, as it may be ready when that is cancelled.
-spec set(non_neg_integer(), fun((alarm()) -> supsim_scheduler:step())) -> alarm().
set(After, Step) ->
    Order = get(alarms_set) + 1,
    put(alarms_set, Order),
    Alarm = {get(now) + After, Order},
    case After of
        0 -> supsim_ready:push(Step(Alarm));
        _ -> put(alarms, gb_trees:insert(Alarm, Step(Alarm), get(alarms)))
    end,
    Alarm.

-spec cancel(alarm() | none) -> ok.
cancel(none) -> ok;
cancel(Alarm) -> put(alarms, gb_trees:delete_any(Alarm, get(alarms))), ok.

-spec due(alarm()) -> non_neg_integer().
due({Due, _}) -> Due.

-spec next() -> non_neg_integer() | never.
next() ->
    case gb_trees:is_empty(get(alarms)) of
        true -> never;
        false -> due(element(1, gb_trees:smallest(get(alarms))))
    end.

%% Moves to the next alarm. All that are due then become ready, so they can go off in any order.
-spec advance() -> ok.
advance() ->
    {{Due, _}, Step, Later} = gb_trees:take_smallest(get(alarms)),
    put(now, Due),
    put(alarms, Later),
    supsim_ready:push(Step),
    case next() of Due -> advance(); _ -> ok end.
