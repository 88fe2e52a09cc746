%% Tells what the processes of a booted tree do to each other: who needs, ends and adds whom.
-module(supsim_ties).
-export([of_worker/3, of_supervisor/3, of_added/3, watchers/3]).
-import(supsim_lineage, [process/2, attempt_of/2, is_running/2, path/2, path_text/2]).

-type attempt() :: supsim_watch:attempt().
-type seen() :: supsim_running:seen().

%% A call that a worker makes within so many nanoseconds of its start counts as part of that, as a Task's or a handle_continue's is.
-define(EARLY, 1000000000).

%% A worker that does not trap exits dies with each process that it is linked to. But it can only need one that was there first.
-spec of_worker(attempt(), supsim_tree:tree(), seen()) -> supsim_tree:tree().
of_worker(#{pid := Pid, began := Key, ended := {StartedAt, _} = Started} = Attempt, Worker, #{watch := Watch, calls := Calls} = Seen) ->
    Others = fun(Pids) -> others(Pids, Attempt, Seen) end,
    IsEarlier = fun(#{ended := Ended}) -> Ended < Started end,
    Paths = fun(Attempts) -> lists:usort([path_text(Other, Watch) || Other <- Attempts]) end,
    Own = maps:get(Key, Calls, []),
    {Needed, Later} = lists:partition(IsEarlier, dies_with(Attempt, Seen)),
    Called = lists:filter(IsEarlier, Others([P || {P, {First, _}, _} <- Own, First < StartedAt + ?EARLY, is_before_stop(First, Seen)])),
    Ended = [Other || #{pid := P} = Other <- Others([P || {P, _, Last} <- Own, ends(Pid, P, Last, Seen)]), is_worker(process(P, Watch))]
        ++ [Child || #{pid := P} = Child <- supsim_lineage:children(Attempt, Watch), is_running(Child, Watch), ends_first(P, Pid, Seen)],
    Tied = Worker#{needs => Paths(Needed), ends_with => Paths(Later), needs_at_start => Paths(Called) -- Paths(Needed), ends_at_stop => Paths(Ended)},
    Unprobed = Paths([Other || Other <- watched(Attempt, Seen), reaction(Other, Seen) =:= unknown]),
    Warnings = [["it watches ", supsim_words:listed(Unprobed), ", which could not be killed to see what it does; if it crashes then, give it needs"] || Unprobed =/= []],
    lists:foldl(fun supsim_tree:warn/2, Tied, Warnings).

%% A supervisor such as a ConsumerSupervisor may die with another process too.
-spec of_supervisor(attempt(), supsim_tree:tree(), seen()) -> supsim_tree:tree().
of_supervisor(Attempt, Supervisor, #{watch := Watch} = Seen) ->
    Supervisor#{ends_with => lists:usort([path_text(Other, Watch) || Other <- dies_with(Attempt, Seen)])}.

-spec dies_with(attempt(), seen()) -> [attempt()].
dies_with(#{pid := Pid} = Attempt, #{watch := Watch, holdings := Holdings} = Seen) ->
    others([Other || #{Pid := #{links := Links}} <- [Holdings], Other <- Links], Attempt, Seen)
        ++ [Other || Other <- watched(Attempt, Seen), #{ended := Ended} <- [reaction(Other, Seen)], lists:member(supsim_probe:family(Attempt, Watch), Ended)].

%% The processes that get a message when this one ends, other than its supervisor and its children.
-spec watchers(attempt(), #{pid() => supsim_holdings:holdings()}, supsim_watch:watch()) -> [attempt()].
watchers(#{pid := Pid, by := Parent}, Holdings, Watch) ->
    [Watcher || #{Pid := #{watchers := Pids}} <- [Holdings], P <- lists:usort(Pids), P =/= Parent, #{by := By} = Watcher <- [attempt_of(P, Watch)], By =/= Pid].

-spec watched(attempt(), seen()) -> [attempt()].
watched(#{pid := Pid} = Attempt, #{holdings := Holdings} = Seen) ->
    others([Other || {Other, #{watchers := Pids}} <- maps:to_list(Holdings), lists:member(Pid, Pids)], Attempt, Seen).

-spec reaction(attempt(), seen()) -> map() | unknown.
reaction(Attempt, #{watch := Watch, reactions := Reactions}) -> maps:get(supsim_probe:family(Attempt, Watch), Reactions, unknown).

%% The attempts of those processes that run in the tree, and are neither above nor below the given one.
-spec others([pid()], attempt(), seen()) -> [attempt()].
others(Pids, Attempt, #{watch := Watch, holdings := Holdings}) ->
    Own = path(Attempt, Watch),
    [Other || Pid <- Pids, is_map_key(Pid, Holdings), Other <- [attempt_of(Pid, Watch)], Path <- [path(Other, Watch)],
              not lists:prefix(Path, Own), not lists:prefix(Own, Path)].

-spec is_before_stop(integer(), seen()) -> boolean().
is_before_stop(At, #{stop := {Began, _}}) -> At < Began.

%% Whether a process ended unasked after a call or signal from a worker that was stopping.
-spec ends(pid(), pid(), supsim_tracing:stamp(), seen()) -> boolean().
ends(Worker, Other, Called, #{stopped := Stopped}) ->
    case {process(Worker, Stopped), process(Other, Stopped)} of
        {#{signal := {Told, _}}, #{exit := {Ended, _}} = Process} -> Told < Called andalso Called < Ended andalso not is_map_key(signal, Process);
        _ -> false
    end.

%% Whether a worker's own supervisor had ended before the worker did, which then has waited for it.
-spec ends_first(pid(), pid(), seen()) -> boolean().
ends_first(Supervisor, Worker, #{stopped := Stopped}) ->
    case {process(Supervisor, Stopped), process(Worker, Stopped)} of
        {#{exit := First}, #{signal := _, exit := Second}} -> First < Second;
        _ -> false
    end.

-spec is_worker(supsim_watch:process()) -> boolean().
is_worker(Process) -> maps:with([flags, asked], Process) =:= #{}.

%% No supervisor restarts a temporary child, so one that came back was replaced.
-spec of_added(attempt(), supsim_tree:tree(), seen()) -> supsim_tree:tree().
of_added(#{adder := Origin} = Attempt, Node, Seen) ->
    Added = Node#{started_by => adder(Origin, Attempt, Seen)},
    case {Node, reaction(Attempt, Seen)} of
        {#{restart := temporary}, #{back := true}} -> Added#{replaced => true};
        _ -> Added
    end;
of_added(_, Node, _) ->
    Node.

%% An adder that is no node, such as a task that has ended, stands for whoever added it.
-spec adder(supsim_watch:origin(), attempt(), seen()) -> binary().
adder(Origin, Added, #{watch := Watch, nodes := Nodes} = Seen) ->
    case supsim_lineage:holder(Origin, Watch) of
        none -> <<"boot">>;
        #{by := root} -> <<"boot">>;
        #{by := Above} = Adder ->
            IsNode = is_map_key(path(Adder, Watch), Nodes) andalso (is_running(Adder, Watch) orelse not is_map_key(number, Adder))
                andalso not lists:prefix(path(Added, Watch), path(Adder, Watch)),
            if IsNode -> path_text(Adder, Watch); true -> adder(maps:get(adder, Adder, {Above, none}), Added, Seen) end
    end.
