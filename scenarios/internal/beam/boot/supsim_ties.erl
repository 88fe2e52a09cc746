%% Tells what the processes of a booted tree do to each other: who needs, ends and adds whom.
-module(supsim_ties).
-export([of_worker/3, of_supervisor/3, of_added/3]).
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
    {Needed, Later} = lists:partition(IsEarlier, Others(held(links, Pid, Seen))),
    Called = lists:filter(IsEarlier, Others([P || {P, {First, _}, _} <- Own, First < StartedAt + ?EARLY, is_before_stop(First, Seen)])),
    Ended = [Other || #{pid := P} = Other <- Others([P || {P, _, Last} <- Own, ends(Pid, P, Last, Seen)]), is_worker(process(P, Watch))]
        ++ [Child || #{pid := P} = Child <- supsim_lineage:children(Attempt, Watch), is_running(Child, Watch), ends_first(P, Pid, Seen)],
    Watched = Paths(lists:filter(IsEarlier, Others(held(monitors, Pid, Seen)))) -- Paths(Needed),
    Notes = [["it monitors ", supsim_words:listed(Watched), "; if it crashes with that, give it needs"] || Watched =/= []],
    Tied = Worker#{needs => Paths(Needed), ends_with => Paths(Later), needs_at_start => Paths(Called) -- Paths(Needed), ends_at_stop => Paths(Ended)},
    lists:foldl(fun supsim_tree:note/2, Tied, Notes).

%% Only a worker can have needs, though a ConsumerSupervisor may die with another process too.
-spec of_supervisor(attempt(), supsim_tree:tree(), seen()) -> supsim_tree:tree().
of_supervisor(#{pid := Pid} = Attempt, Supervisor, #{watch := Watch} = Seen) ->
    Paths = lists:usort([path_text(Other, Watch) || Other <- others(held(links, Pid, Seen), Attempt, Seen)]),
    Warnings = [["it ends with ", supsim_words:listed(Paths), ", which a file cannot say of a supervisor; so fewer crashes of that may end the root"] || Paths =/= []],
    lists:foldl(fun supsim_tree:warn/2, Supervisor, Warnings).

-spec held(links | monitors | watchers, pid(), seen()) -> [pid()].
held(Kind, Pid, #{holdings := Holdings}) -> [Other || #{Pid := #{Kind := Pids}} <- [Holdings], Other <- Pids].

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

%% Nothing restarts a temporary child. If its adder would hear of its end and live on, as poolboy does, that is taken to replace it.
-spec of_added(attempt(), supsim_tree:tree(), seen()) -> supsim_tree:tree().
of_added(#{adder := Origin} = Attempt, Node, #{watch := Watch} = Seen) ->
    Adder = adder(Origin, Attempt, Seen),
    Watchers = [Other || #{restart := temporary} <- [Node], #{pid := Pid} <- [Attempt], P <- held(watchers, Pid, Seen), Other <- [attempt_of(P, Watch)],
                         not is_map_key(flags, process(P, Watch)), not is_map_key(asked, process(P, Watch)), path_text(Other, Watch) =:= Adder],
    case Watchers of
        [] -> Node#{started_by => Adder};
        _ -> supsim_tree:note("its adder watches it, and is taken to replace it; if not, remove replaced", Node#{started_by => Adder, replaced => true})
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
