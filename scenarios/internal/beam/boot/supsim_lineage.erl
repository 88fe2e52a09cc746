%% Reads the record of supsim_watch: which attempt started a process, what is below it, and its path.
-module(supsim_lineage).
-export([root/1, attempt/2, attempt_of/2, holder/2, process/2, children/2, current/1, find/2, path/2, path_text/2, is_running/2]).

-type watch() :: supsim_watch:watch().
-type attempt() :: supsim_watch:attempt().

-spec root(watch()) -> attempt().
root(#{root := Key} = Watch) -> attempt(Key, Watch).

-spec attempt(supsim_tracing:stamp(), watch()) -> attempt().
attempt(Key, #{attempts := Attempts}) -> maps:get(Key, Attempts).

-spec process(term(), watch()) -> supsim_watch:process().
process(Pid, #{processes := Processes}) -> maps:get(Pid, Processes, #{}).

%% The attempt that started a process.
-spec attempt_of(term(), watch()) -> attempt() | none.
attempt_of(Pid, Watch) ->
    hd([Attempt || #{attempt := Key} <- [process(Pid, Watch)], #{pid := Own} = Attempt <- [attempt(Key, Watch)], Own =:= Pid] ++ [none]).

%% The attempt of the tree on whose behalf a process works: the one that it was making, its own, or that of its spawner.
-spec holder(supsim_watch:origin(), watch()) -> attempt() | none.
holder({Pid, Making}, Watch) ->
    Attempts = [attempt(Making, Watch) || Making =/= none] ++ [attempt_of(Pid, Watch)],
    case {[A || A <- Attempts, path(A, Watch) =/= outside], process(Pid, Watch)} of
        {[Attempt | _], _} -> Attempt;
        {[], #{origin := Origin}} -> holder(Origin, Watch);
        _ -> none
    end.

%% The last attempt of each child. What a supervisor starts in its own init is not below it.
-spec children(attempt(), watch()) -> [attempt()].
children(Attempt, Watch) ->
    Process = process(maps:get(pid, Attempt, none), Watch),
    [Child || Key <- lists:sort(maps:values(maps:get(children, Process, #{}))), Child <- [attempt(Key, Watch)],
              not (is_map_key(owned, Child) andalso is_map_key(callback, Process))].

%% The attempts of the tree whose processes run, parents first. Orphans are not among them.
-spec current(watch()) -> [attempt()].
current(Watch) ->
    Walk = fun Walk(Attempts) -> [Below || A <- Attempts, is_running(A, Watch), Below <- [A | Walk(children(A, Watch))]] end,
    Walk([root(Watch)]).

%% The attempt that runs at a path, if there is one. Its supervisor may still be starting.
-spec find([binary()], watch()) -> [attempt()].
find([_ | Labels], Watch) ->
    Down = fun(Label, Parents) ->
        [attempt(Key, Watch) || #{pid := Pid} <- Parents, #{children := #{Label := Key}} = Parent <- [process(Pid, Watch)], not is_map_key(exit, Parent)]
    end,
    [Attempt || Attempt <- lists:foldl(Down, [root(Watch)], Labels), is_running(Attempt, Watch)].

-spec is_running(attempt(), watch()) -> boolean().
is_running(#{result := ok, pid := Pid}, Watch) -> not is_map_key(exit, process(Pid, Watch));
is_running(_, _) -> false.

%% The labels from the root down, or outside for an attempt of another tree.
-spec path(attempt() | none, watch()) -> [binary()] | outside.
path(none, _) -> outside;
path(#{by := root, label := Label}, _) -> [Label];
path(#{by := By, label := Label} = Attempt, Watch) ->
    IsAside = is_map_key(owned, Attempt) andalso is_map_key(callback, process(By, Watch)),
    case path(attempt_of(By, Watch), Watch) of
        Above when Above =:= outside; IsAside -> outside;
        Above -> Above ++ [Label]
    end.

-spec path_text(attempt(), watch()) -> binary().
path_text(Attempt, Watch) -> iolist_to_binary(lists:join("/", path(Attempt, Watch))).
