%% The choices of a run: drawn from a seed, or read from a schedule. Choice 0 is the default.
%% Like the other parts of the scheduler, it keeps its state in the dictionary of the scheduler's process.
-module(supsim_choice).
-export([init/1, choose/1, note/1, random/1, take_noted/0]).
-export_type([source/0]).

-type source() :: #{seed => non_neg_integer(), pct => boolean(), schedule => [integer()], atom() => term()}.

-spec init(source()) -> ok.
init(Source) ->
    put(choices, []),
    put(source, case Source of #{seed := Seed} -> Seed rem 2147483646 + 1; _ -> maps:get(schedule, Source, []) end),
    ok.

%% A number from 0 to N - 1. Where there is nothing to choose, the schedule has no entry.
-spec choose(pos_integer()) -> non_neg_integer().
choose(1) ->
    0;
choose(N) ->
    note(case get(source) of
        [] -> 0;
        [Entry | Rest] -> put(source, Rest), if Entry >= 0, Entry < N -> Entry; true -> 0 end;
        _ -> random(N)
    end).

-spec note(non_neg_integer()) -> non_neg_integer().
note(Choice) ->
    put(choices, [Choice | get(choices)]),
    Choice.

%% A draw that no schedule holds, so only a seeded run may make it. The generator is Lehmer's.
-spec random(pos_integer()) -> non_neg_integer().
random(N) ->
    State = get(source) * 48271 rem 2147483647,
    put(source, State),
    (State * N) bsr 31.

%% The choices since it was last called.
-spec take_noted() -> [non_neg_integer()].
take_noted() -> lists:reverse(put(choices, [])).
