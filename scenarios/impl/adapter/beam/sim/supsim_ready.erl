%% What could happen next, in a queue from which any entry can be taken. Its places are the dictionary's integer keys.
-module(supsim_ready).
-export([init/1, push/1, push_front/1, take/0, forget/1]).

-type priority() :: integer().

%% Under PCT the entry with the highest priority is taken, and now and then it drops to the lowest.
-spec init(supsim_choice:source()) -> ok.
init(Source) ->
    put(head, 0),
    put(tail, 0),
    put(lowest, 0),
    put(drop_odds, case Source of #{seed := _, pct := true} -> 4 bsl supsim_choice:random(5); _ -> never end),
    ok.

-spec push(supsim_scheduler:step()) -> ok.
push(Step) ->
    Tail = get(tail),
    put(Tail, {priority(Step), Step}),
    put(tail, Tail + 1),
    ok.

%% The first entry is the default choice.
-spec push_front(supsim_scheduler:step()) -> ok.
push_front(Step) ->
    Head = get(head) - 1,
    put(Head, {priority(Step), Step}),
    put(head, Head),
    ok.

-spec take() -> supsim_scheduler:step() | none.
take() ->
    Head = get(head),
    case get(tail) - Head of
        0 -> none;
        1 -> take(Head, Head);
        Length -> take(Head, Head + pick(Head, Length, get(drop_odds)))
    end.

-spec take(integer(), integer()) -> supsim_scheduler:step().
take(Head, Place) ->
    put(head, Head + 1),
    {_, Step} = case erase(Head) of
        First when Place =:= Head -> First;
        First -> put(Place, First)
    end,
    Step.

%% Only the first 16 compete, which keeps the cost of a step constant.
-spec pick(integer(), pos_integer(), pos_integer() | never) -> non_neg_integer().
pick(_, Length, never) ->
    supsim_choice:choose(Length);
pick(Head, Length, Odds) ->
    Last = Head + min(Length, 16) - 1,
    supsim_choice:random(Odds) =:= 0 andalso drop(highest(Head, Last)),
    supsim_choice:note(highest(Head, Last) - Head).

-spec highest(integer(), integer()) -> integer().
highest(Head, Last) -> highest(Head + 1, Last, Head, element(1, get(Head))).

-spec highest(integer(), integer(), integer(), priority()) -> integer().
highest(Place, Last, Best, _) when Place > Last ->
    Best;
highest(Place, Last, Best, Highest) ->
    case get(Place) of
        {Priority, _} when Priority > Highest -> highest(Place + 1, Last, Place, Priority);
        _ -> highest(Place + 1, Last, Best, Highest)
    end.

-spec drop(integer()) -> term().
drop(Place) ->
    {_, Step} = get(Place),
    Lowest = get(lowest) - 1,
    put(lowest, Lowest),
    put(Place, {keep(Step, Lowest), Step}).

%% A process keeps its priority. Each signal and each timer draws its own.
-spec priority(supsim_scheduler:step()) -> priority().
priority(Step) ->
    case get(drop_odds) =:= never orelse get({priority, Step}) of
        true -> 0;
        undefined -> keep(Step, supsim_choice:random(1 bsl 24));
        Priority -> Priority
    end.

-spec keep(supsim_scheduler:step(), priority()) -> priority().
keep(Step, Priority) ->
    (is_pid(Step) orelse element(1, Step) =:= host) andalso put({priority, Step}, Priority),
    Priority.

-spec forget(pid()) -> term().
forget(Pid) -> erase({priority, Pid}).
