%% Turns the measured times of starts and stops into scripts. A busy machine only adds to a time, so each is rounded down,
%% and one that may be noise is left out. That also gives siblings that are alike the same script.
-module(supsim_times).
-export([start/2, stop/2]).
-import(supsim_lineage, [process/2]).

-type attempt() :: supsim_watch:attempt().
-type stamp() :: supsim_tracing:stamp().

%% In milliseconds. Even a short stop matters, as names are held meanwhile.
-define(NOISE, 50).
-define(STOP_NOISE, 20).

%% The time leaves out the starts of children, and the loading of code, which a restart does not repeat.
-spec start(attempt(), supsim_watch:watch()) -> supsim_tree:tree().
start(#{began := Began, ended := Ended} = Attempt, #{loading := Loading} = Watch) ->
    Children = [{From, To} || #{began := From, ended := To} <- supsim_lineage:children(Attempt, Watch)],
    maps:from_list([{start_after, Time} || Time <- rounded(uncovered(Began, Ended, Children ++ Loading), ?NOISE)]).

%% A worker that does not trap exits ends at once. One that does, and was quick when idle, gets no script: it may be slow under load.
%% Nor does one that the application's end has cut short. The time leaves out a wait for the worker's own supervisor.
-spec stop(attempt(), supsim_running:seen()) -> supsim_tree:tree().
stop(#{pid := Pid} = Attempt, #{holdings := Holdings, stopped := #{loading := Loading} = Stopped}) ->
    Hangs = supsim_lineage:is_running(supsim_lineage:root(Stopped), Stopped),
    case {maps:get(Pid, Holdings, #{}), process(Pid, Stopped)} of
        {#{traps := false}, _} -> #{on_shutdown => obey};
        {_, #{signal := _, killed := true}} -> #{on_shutdown => hang};
        {_, #{signal := {From, _}, exit := {To, Reason}}} when Reason =/= killed ->
            Waits = [{element(1, maps:get(signal, Own, {From, none})), Ended}
                     || #{pid := P} <- supsim_lineage:children(Attempt, Stopped), #{exit := {Ended, _}} = Own <- [process(P, Stopped)], Ended < To],
            maps:from_list([{stop_after, Time} || Time <- rounded(uncovered(From, To, Waits ++ Loading), ?STOP_NOISE)]);
        {_, #{signal := _} = Process} when Hangs, not is_map_key(exit, Process) -> #{on_shutdown => hang};
        _ -> #{}
    end.

%% The milliseconds between two stamps that lie in none of the spans.
-spec uncovered(stamp(), stamp(), [{stamp(), stamp()}]) -> integer().
uncovered({From, _}, {To, _}, Spans) ->
    Skip = fun({Begins, Ends}, {Sum, Reached}) -> {Sum + max(Begins - Reached, 0), max(Ends, Reached)} end,
    {Sum, Reached} = lists:foldl(Skip, {0, From}, lists:sort([{B, E} || {{B, _}, {E, _}} <- Spans, B < To, E > From])),
    (Sum + max(To - Reached, 0)) div 1000000.

-spec rounded(integer(), pos_integer()) -> [pos_integer()].
rounded(Time, Noise) when Time < Noise -> [];
rounded(Time, Noise) when Time < ?NOISE -> [Noise];
rounded(Time, _) when Time < 1000 -> [Time - Time rem 50];
rounded(Time, _) -> [Time - Time rem 100].
