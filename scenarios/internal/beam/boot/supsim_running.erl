%% Gives the tree of a booted application, with what its stop has shown.
-module(supsim_running).
-export([tree/1]).
-export_type([seen/0]).
-import(supsim_lineage, [process/2, attempt_of/2, is_running/2, path_text/2]).
-import(supsim_tree, [note/2, warn/2]).
-import(supsim_words, [show/1]).

-type tree() :: supsim_tree:tree().
-type attempt() :: supsim_watch:attempt().
%% The watch is from before the stop, and stopped from after it. The nodes are given by their paths.
%% Calls has, for each attempt, the processes that it has called, with the first time and the last.
-type seen() :: #{watch := supsim_watch:watch(), stop := stamp(), stopped := supsim_watch:watch(), holdings := #{pid() => supsim_holdings:holdings()},
                  nodes := #{[binary()] => true}, calls := #{stamp() => [{pid(), stamp(), stamp()}]}, aside := [{binary(), unicode:chardata()}],
                  reactions := supsim_probe:reactions()}.
-type stamp() :: supsim_tracing:stamp().

%% The milliseconds without a start after which the boot counts as over, as workers may add children a little later.
-define(CALM, 1000).

-spec tree(supsim_watch:watch()) -> tree().
tree(Booted) ->
    {Rest, Watch} = supsim_boot:settle(?CALM, Booted),
    Root = supsim_boot:running_root(Watch),
    Holdings = supsim_holdings:read(Watch),
    Began = supsim_tracing:stamp(),
    {Stop, Stopped} = supsim_boot:stop_wholly(Watch),
    Watched = [{Attempt, Watchers} || Stop =:= ok, Attempt <- supsim_lineage:current(Watch), [_ | _] = Watchers <- [supsim_ties:watchers(Attempt, Holdings, Watch)]],
    Seen = #{watch => Watch, stop => Began, stopped => Stopped, holdings => Holdings, calls => calls(Stopped), aside => aside(Watch),
             reactions => supsim_probe:run(Watched, Stopped),
             nodes => maps:from_keys([supsim_lineage:path(Attempt, Watch) || Attempt <- all(Root, Watch)], true)},
    Warnings = ["it never came to rest, so this is how it stood after half a minute" || Rest =:= busy]
        ++ ["its stop had not ended after half a minute, so the workers that were not yet told to stop have no time" || Stop =:= busy],
    lists:foldl(fun supsim_tree:warn/2, maps:remove(shutdown, node(Root, Seen)), Warnings).

-spec calls(supsim_watch:watch()) -> #{stamp() => [{pid(), stamp(), stamp()}]}.
calls(#{calls := Calls} = Watch) ->
    Made = [{Key, {Callee, First, Last}} || {{Origin, Callee}, {First, Last}} <- maps:to_list(Calls), #{began := Key} <- [supsim_lineage:holder(Origin, Watch)]],
    maps:groups_from_list(fun({Key, _}) -> Key end, fun({_, Call}) -> Call end, Made).

-spec all(attempt(), supsim_watch:watch()) -> [attempt()].
all(Attempt, Watch) -> [Attempt | [Below || Child <- children(Attempt, Watch), Below <- all(Child, Watch)]].

%% A child from init is a node even if it does not run, and so is one that was added and ignored.
-spec children(attempt(), supsim_watch:watch()) -> [attempt()].
children(Attempt, Watch) ->
    IsKept = fun(#{owned := true}) -> false;
                (#{number := _}) -> false;
                (#{adder := _} = Child) -> maps:get(result, Child, none) =:= ignore;
                (_) -> true
             end,
    Children = [Child || is_running(Attempt, Watch), Child <- supsim_lineage:children(Attempt, Watch), is_running(Child, Watch) orelse IsKept(Child)],
    Specs = maps:get(specs, process(maps:get(pid, Attempt, none), Watch), []),
    Places = maps:from_list(lists:zip([Id || #{id := Id} <- Specs], lists:seq(1, length(Specs)))),
    Place = fun(#{number := Number}) -> Number; (#{spec := #{id := Id}}) -> maps:get(Id, Places, length(Specs) + 1) end,
    [Child || {_, Child} <- lists:keysort(1, [{Place(Child), Child} || Child <- Children])].

-spec node(attempt(), seen()) -> tree().
node(#{spec := Spec, label := Label} = Attempt, #{watch := Watch, aside := Aside} = Seen) ->
    Type = maps:get(type, Spec, worker),
    Own = maps:merge(#{label => Label, restart => permanent, shutdown => case Type of worker -> 5000; supervisor -> infinity end}, supsim_tree:own(Spec)),
    Node = case is_running(Attempt, Watch) of
        true -> names(Attempt, ties(Attempt, kind(Attempt, maps:merge(Own, supsim_times:start(Attempt, Watch)), Seen), Seen), Seen);
        false -> absent(Attempt, Own, Watch)
    end,
    Noted = lists:foldl(fun supsim_tree:note/2, Node, [supsim_words:cores("it") || is_map_key(counts_cores, Attempt), is_map_key(children, Node)]),
    Path = path_text(Attempt, Watch),
    lists:foldl(fun supsim_tree:warn/2, supsim_ties:of_added(Attempt, Noted, Seen), [Why || {Where, Why} <- Aside, Where =:= Path]).

-spec absent(attempt(), tree(), supsim_watch:watch()) -> tree().
absent(#{result := ignore}, Own, _) ->
    note("its start returns ignore here", Own#{on_start => ignore});
absent(#{result := ok, pid := Pid}, #{restart := Restart} = Own, Watch) ->
    case process(Pid, Watch) of
        #{signal := _} -> note("it was stopped with terminate_child", Own#{on_start => ignore});
        _ when Restart =:= permanent -> Own;
        #{exit := {_, Reason}} -> note(["it has ended with ", show(Reason)], Own#{type => worker, on_start => exit})
    end;
absent(_, Own, _) ->
    warn("it was being started again and again", Own).

%% What a process is counts for more than what its spec says.
-spec kind(attempt(), tree(), seen()) -> tree().
kind(#{pid := Pid} = Attempt, Own, #{watch := Watch} = Seen) ->
    Children = [node(Child, Seen) || Child <- children(Attempt, Watch)],
    Supervisor = case Own of
        #{type := supervisor} -> Own;
        _ -> note("its spec says worker, but it starts a supervisor", Own#{type => supervisor})
    end,
    case process(Pid, Watch) of
        #{flags := Flags} = Process -> supervise(maps:merge(Supervisor, Flags), Children, Attempt, Process, Seen);
        #{asked := Strategy, restarts := Restarts} = Process ->
            Guessed = maps:merge(Supervisor, #{strategy => Strategy, intensity => 0, period => 5}),
            Why = "it only answers which_children, so it counts as giving up at the first crash; give it its flags, and its children their specs",
            supervise(if Restarts -> warn(Why, Guessed); true -> note("it never restarts a child", Guessed) end, Children, Attempt, Process, Seen);
        _ when Children =/= [] ->
            Flags = #{type => supervisor, links => true, strategy => one_for_one, intensity => 0, period => 5, children => Children},
            Owner = maps:merge(maps:merge(Own, Flags), supsim_times:stop(Attempt, Seen)),
            note("a worker that starts a supervisor and is linked to it; it counts as ending when that does", Owner);
        _ ->
            Worker = maps:merge(Own#{type => worker}, supsim_times:stop(Attempt, Seen)),
            lists:foldl(fun supsim_tree:note/2, Worker, ["its spec says supervisor, but it is none" || #{type := supervisor} <- [Own]])
    end.

-spec ties(attempt(), tree(), seen()) -> tree().
ties(Attempt, #{type := Type} = Node, Seen) when Type =:= worker; is_map_key(links, Node) -> supsim_ties:of_worker(Attempt, Node, Seen);
ties(Attempt, Node, Seen) -> supsim_ties:of_supervisor(Attempt, Node, Seen).

-spec supervise(tree(), [tree()], attempt(), supsim_watch:process(), seen()) -> tree().
supervise(#{strategy := simple_one_for_one} = Pool, [], _, Process, _) ->
    Pool#{children => [template(Process)]};
supervise(#{strategy := simple_one_for_one} = Pool, Instances, Attempt, Process, #{watch := Watch}) ->
    supsim_pool:spell(Pool, maps:get(id, template_spec(Process)), Instances, path_text(Attempt, Watch));
supervise(Supervisor, Children, _, _, _) ->
    Supervisor#{children => Children}.

-spec template_spec(supsim_watch:process()) -> tree().
template_spec(#{specs := [Spec]}) -> Spec;
template_spec(#{callback := {Module, Argument}}) -> supsim_tree:template(Module, Argument);
template_spec(#{restarts := false}) -> #{id => child, restart => temporary};
template_spec(_) -> #{id => child}.

%% Of an empty pool, only the code can tell.
-spec template(supsim_watch:process()) -> tree().
template(Process) ->
    case template_spec(Process) of
        #{start := _, type := supervisor} = Spec -> warn("no instance runs, so it stays a leaf with default flags", supsim_tree:own(Spec));
        #{start := Start} = Spec -> maps:merge(supsim_tree:pool_name(Start), supsim_tree:own(Spec));
        Node -> Node
    end.

%% A node has one name. A worker with only a doubt counts as having one too.
-spec names(attempt(), tree(), seen()) -> tree().
names(#{pid := Pid}, Node, #{holdings := Holdings}) ->
    case {maps:get(Pid, Holdings, #{}), Node} of
        {#{names := [Name | More]}, _} ->
            Also = [["it also holds ", supsim_words:listed(lists:map(fun supsim_words:text/1, More))] || More =/= []],
            lists:foldl(fun supsim_tree:note/2, Node#{name => Name}, Also);
        {#{doubts := [Why | _]}, #{type := Type}} when Type =:= worker; is_map_key(links, Node) ->
            note(["may hold a name: ", Why], Node#{maybe_named => true});
        _ -> Node
    end.

%% What the processes of the tree have started that runs, and is not below the root.
-spec aside(supsim_watch:watch()) -> [{binary(), unicode:chardata()}].
aside(#{processes := Processes, attempts := Attempts} = Watch) ->
    IsOutside = fun(Attempt) -> supsim_lineage:path(Attempt, Watch) =:= outside end,
    IsChild = fun(Attempt) -> Attempt =/= none andalso not is_map_key(owned, Attempt) end,
    Added = [{Adder, adds, supervisor(process(By, Watch))}
             || #{adder := Adder, by := By} = Attempt <- maps:values(Attempts), is_running(Attempt, Watch), IsOutside(Attempt)],
    Started = [{Origin, starts, supervisor(Process)}
               || {Pid, #{callback := _, origin := Origin} = Process} <- maps:to_list(Processes), not is_map_key(exit, Process),
                  Attempt <- [attempt_of(Pid, Watch)], IsOutside(Attempt), not IsChild(Attempt)],
    Found = lists:usort([{path_text(Holder, Watch), What, Name} || {Origin, What, Name} <- Added ++ Started, #{} = Holder <- [supsim_lineage:holder(Origin, Watch)]]),
    [{Path, [case What of adds -> "it adds children to supervisors of another tree"; starts -> "it starts supervisors beside the tree" end,
             ", which are left out: ", supsim_words:listed(Names)]}
     || {{Path, What}, Names} <- maps:to_list(maps:groups_from_list(fun({P, W, _}) -> {P, W} end, fun({_, _, Name}) -> Name end, Found))].

-spec supervisor(supsim_watch:process()) -> binary().
supervisor(#{name := Name}) -> supsim_words:text(Name);
supervisor(_) -> <<"one without a name">>.
