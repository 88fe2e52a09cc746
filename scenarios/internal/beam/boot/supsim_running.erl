%% Gives the tree of a booted application, with what its stop has shown.
-module(supsim_running).
-export([tree/1]).
-import(supsim_watch, [process/2, attempt_of/2, is_running/2]).
-import(supsim_tree, [note/2, warn/2]).
-import(supsim_words, [show/1]).

-type tree() :: supsim_tree:tree().
-type attempt() :: supsim_watch:attempt().
%% The watch is from before the stop. The paths are those of the attempts that become nodes.
-type seen() :: #{watch := supsim_watch:watch(), stopped := supsim_watch:watch(), holdings := #{pid() => supsim_holdings:holdings()},
                  paths := #{binary() => attempt()}, aside := [{binary(), unicode:chardata()}]}.

%% The milliseconds without a start after which the boot counts as over, as workers may add children a little later.
-define(CALM, 1000).

-spec tree(supsim_watch:watch()) -> tree().
tree(Booted) ->
    {Rest, Watch} = supsim_boot:settle(?CALM, Booted),
    Root = supsim_boot:running_root(Watch),
    Holdings = supsim_holdings:read(Watch),
    Paths = maps:from_list([{path(Attempt, Watch), Attempt} || Attempt <- all(Root, Watch)]),
    {Stop, Stopped} = supsim_boot:stop(Watch),
    Seen = #{watch => Watch, stopped => Stopped, holdings => Holdings, paths => Paths, aside => aside(Watch)},
    Warnings = ["it never came to rest, so this is how it stood after half a minute" || Rest =:= busy]
        ++ ["its stop had not ended after half a minute, so the workers that were not yet told to stop have no time" || Stop =:= busy],
    lists:foldl(fun supsim_tree:warn/2, maps:remove(shutdown, node(Root, Seen)), Warnings).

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
    Children = [Child || is_running(Attempt, Watch), Child <- supsim_watch:children(Attempt, Watch), is_running(Child, Watch) orelse IsKept(Child)],
    Specs = maps:get(specs, process(maps:get(pid, Attempt, none), Watch), []),
    Places = maps:from_list(lists:zip([Id || #{id := Id} <- Specs], lists:seq(1, length(Specs)))),
    Place = fun(#{number := Number}) -> Number; (#{spec := #{id := Id}}) -> maps:get(Id, Places, length(Specs) + 1) end,
    [Child || {_, Child} <- lists:keysort(1, [{Place(Child), Child} || Child <- Children])].

-spec node(attempt(), seen()) -> tree().
node(#{spec := Spec, label := Label} = Attempt, #{watch := Watch, aside := Aside} = Seen) ->
    Type = maps:get(type, Spec, worker),
    Own = maps:merge(#{label => Label, restart => permanent, shutdown => case Type of worker -> 5000; supervisor -> infinity end}, supsim_tree:own(Spec)),
    Node = case is_running(Attempt, Watch) of
        true -> names(Attempt, kind(Attempt, maps:merge(Own, supsim_times:start(Attempt, Watch)), Seen), Seen);
        false -> absent(Attempt, Own, Watch)
    end,
    Noted = lists:foldl(fun supsim_tree:note/2, Node, [supsim_words:cores("it") || is_map_key(counts_cores, Attempt), is_map_key(children, Node)]),
    Path = path(Attempt, Watch),
    lists:foldl(fun supsim_tree:warn/2, maps:merge(Noted, started_by(Attempt, Seen)), [Why || {Where, Why} <- Aside, Where =:= Path]).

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
    Strict = #{type => supervisor, strategy => one_for_one, intensity => 0, period => 5},
    case process(Pid, Watch) of
        #{flags := Flags} = Process -> supervise(maps:merge(Supervisor, Flags), Children, Attempt, Process, Seen);
        #{asked := Strategy, restarts := Restarts} = Process ->
            Guessed = maps:merge(Supervisor, Strict#{strategy := Strategy}),
            Why = "it only answers which_children, so it counts as giving up at the first crash; give it its flags, and its children their specs",
            supervise(if Restarts -> warn(Why, Guessed); true -> note("it never restarts a child", Guessed) end, Children, Attempt, Process, Seen);
        _ when Children =/= [] ->
            note("a worker that starts a supervisor and is linked to it; it counts as ending when that does", maps:merge(Own, Strict#{children => Children}));
        _ ->
            Worker = maps:merge(needs(Attempt, Own#{type => worker}, Seen), supsim_times:stop(Attempt, Seen)),
            lists:foldl(fun supsim_tree:note/2, Worker, ["its spec says supervisor, but it is none" || #{type := supervisor} <- [Own]])
    end.

-spec supervise(tree(), [tree()], attempt(), supsim_watch:process(), seen()) -> tree().
supervise(#{strategy := simple_one_for_one} = Pool, [], _, Process, _) ->
    Pool#{children => [template(Process)]};
supervise(#{strategy := simple_one_for_one} = Pool, Instances, Attempt, Process, #{watch := Watch}) ->
    supsim_pool:spell(Pool, maps:get(id, template_spec(Process)), Instances, path(Attempt, Watch));
supervise(#{strategy := rest_for_one, intensity := Intensity} = Supervisor, Children, Attempt, _, #{watch := Watch} = Seen) when Intensity > 0 ->
    %% No key says that one child's stop ends another. A restart of the children between them then leaves the first one down.
    case supsim_times:ended_by_sibling(children(Attempt, Watch), Seen) of
        [{#{label := Ended}, #{label := Stopping}} | _] ->
            warn(["the stop of ", Stopping, " ends ", Ended, ", which a restart of a child between them does not start again; so it counts as ",
                  "giving up at once, though its intensity is ", integer_to_list(Intensity)], Supervisor#{intensity := 0, children => Children});
        [] -> Supervisor#{children => Children}
    end;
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
            Also = [["it also holds ", lists:join(", ", [supsim_words:text(N) || N <- lists:sublist(More, 3)]), [", ..." || length(More) > 3]] || More =/= []],
            lists:foldl(fun supsim_tree:note/2, Node#{name => Name}, Also);
        {#{doubts := [Why | _]}, #{type := worker}} -> note(["may hold a name: ", Why], Node#{maybe_named => true});
        _ -> Node
    end.

%% A worker that does not trap exits dies with each process that it is linked to. But it can only need one that was there first.
-spec needs(attempt(), tree(), seen()) -> tree().
needs(#{pid := Pid, ended := Started} = Attempt, Worker, #{watch := Watch, holdings := Holdings}) ->
    Own = supsim_watch:path(Attempt, Watch),
    Links = lists:sort([{path(Other, Watch), maps:get(ended, Other) < Started}
                        || #{Pid := #{links := Pids}} <- [Holdings], Linked <- Pids, Other <- [attempt_of(Linked, Watch)],
                           not lists:prefix(supsim_watch:path(Other, Watch), Own)]),
    Unsaid = [["it dies with ", Path, ", which starts later, so needs cannot say that; fewer crashes of that one may end the root"] || {Path, false} <- Links],
    lists:foldl(fun supsim_tree:warn/2, Worker#{needs => [Path || {Path, true} <- Links]}, Unsaid).

-spec started_by(attempt(), seen()) -> tree().
started_by(#{adder := Adder} = Attempt, Seen) -> #{started_by => adder(Adder, Attempt, Seen)};
started_by(#{number := _, by := Pool}, #{watch := Watch}) -> #{started_by => path(attempt_of(Pool, Watch), Watch)};
started_by(_, _) -> #{}.

%% An adder that is no node, such as a task that has ended, stands for whoever added it.
%% One whose start adds children and returns ignore never runs, so their supervisor counts as adding them.
-spec adder({pid(), supsim_watch:stamp() | none}, attempt(), seen()) -> binary().
adder(Origin, Added, #{watch := Watch, paths := Paths} = Seen) ->
    case supsim_holdings:holder(Origin, Watch) of
        none -> <<"boot">>;
        #{by := root} -> <<"boot">>;
        #{result := ignore} -> path(attempt_of(maps:get(by, Added), Watch), Watch);
        #{by := Above} = Adder ->
            IsNode = is_map_key(path(Adder, Watch), Paths) andalso (is_running(Adder, Watch) orelse not is_map_key(number, Adder))
                andalso not lists:prefix(supsim_watch:path(Added, Watch), supsim_watch:path(Adder, Watch)),
            if IsNode -> path(Adder, Watch); true -> adder(maps:get(adder, Adder, {Above, none}), Added, Seen) end
    end.

%% What the processes of the tree have started that runs, and is not below the root.
-spec aside(supsim_watch:watch()) -> [{binary(), unicode:chardata()}].
aside(#{processes := Processes, attempts := Attempts} = Watch) ->
    IsOutside = fun(Attempt) -> supsim_watch:path(Attempt, Watch) =:= outside end,
    IsChild = fun(Attempt) -> Attempt =/= none andalso not is_map_key(owned, Attempt) end,
    Added = [{Adder, ["it adds a child to ", supervisor(process(By, Watch)), " of another tree, which is left out"]}
             || #{adder := Adder, by := By} = Attempt <- maps:values(Attempts), is_running(Attempt, Watch), IsOutside(Attempt)],
    Started = [{Origin, ["it starts ", supervisor(Process), " beside the tree, which is left out"]}
               || {Pid, #{callback := _, origin := Origin} = Process} <- maps:to_list(Processes), not is_map_key(exit, Process),
                  Attempt <- [attempt_of(Pid, Watch)], IsOutside(Attempt), not IsChild(Attempt)],
    lists:usort([{path(Holder, Watch), unicode:characters_to_binary(Why)} || {Origin, Why} <- Added ++ Started, #{} = Holder <- [supsim_holdings:holder(Origin, Watch)]]).

-spec supervisor(supsim_watch:process()) -> unicode:chardata().
supervisor(#{name := Name}) -> ["the supervisor ", supsim_words:text(Name)];
supervisor(_) -> "a supervisor".

-spec path(attempt(), supsim_watch:watch()) -> binary().
path(Attempt, Watch) -> iolist_to_binary(lists:join("/", supsim_watch:path(Attempt, Watch))).
