%% Spells a pool whose children run: as one template if they are alike, and else one by one.
-module(supsim_pool).
-export([spell/4]).

-type tree() :: supsim_tree:tree().

%% Each instance has its number as its label. The path is the pool's.
-spec spell(tree(), term(), [tree(), ...], binary()) -> tree().
spell(Pool, Id, Instances, Path) ->
    Count = length(Instances),
    Labels = [Label || #{label := Label} <- Instances],
    Template = <<Path/binary, $/, (element(1, supsim_words:label(Id, #{})))/binary>>,
    Shapes = [general(maps:remove(label, Instance#{id => Id}), <<Path/binary, $/, Label/binary>>, Template, Count > 1) || #{label := Label} = Instance <- Instances],
    case {lists:usort(lists:map(fun untimed/1, Shapes)), Labels =:= [integer_to_binary(N) || N <- lists:seq(1, Count)]} of
        {[_], true} -> Pool#{children => [(lists:foldl(fun worst/2, hd(Shapes), Shapes))#{instances => Count}]};
        _ ->
            Children = [Instance#{id => Label} || #{label := Label} = Instance <- Instances],
            supsim_tree:note("a pool whose children differ, so each is listed; the real one stops them all at once",
                             maps:remove(max_children, Pool#{strategy := one_for_one, children => Children}))
    end.

%% Times vary from boot to boot, and must not decide a pool's paths.
-spec untimed(tree()) -> tree().
untimed(Node) -> (maps:without([start_after, stop_after], Node))#{children => lists:map(fun untimed/1, maps:get(children, Node, []))}.

%% Of two instances that differ only in times, the quicker start uses up more restarts, and the slower stop takes longer.
-spec worst(tree(), tree()) -> tree().
worst(A, B) ->
    Merged = maps:merge_with(fun(start_after, X, Y) -> min(X, Y);
                                (children, X, Y) -> lists:zipwith(fun worst/2, X, Y);
                                (_, X, Y) -> max(X, Y)
                             end, A, B),
    maps:without([start_after || is_map_key(start_after, A) =/= is_map_key(start_after, B)], Merged).

%% An instance as a template: its own path becomes the template's, and a name that several could not share becomes a doubt.
%% A supervisor's name stays, so that such instances are listed.
-spec general(tree(), binary(), binary(), boolean()) -> tree().
general(#{name := _, type := worker} = Node, Own, Template, true) ->
    general(maps:remove(name, Node#{maybe_named => true, notes => ["each instance has a name of its own"]}), Own, Template, true);
general(Node, Own, Template, Several) ->
    Move = fun(Path) ->
        case string:prefix(Path, Own) of
            <<>> -> Template;
            <<$/, _/binary>> = Rest -> <<Template/binary, Rest/binary>>;
            _ -> Path
        end
    end,
    maps:map(fun(children, Children) -> [general(Child#{id := supsim_words:text(Id)}, Own, Template, Several) || #{id := Id} = Child <- Children];
                (Key, Paths) when Key =:= needs; Key =:= needs_at_start; Key =:= ends_at_stop; Key =:= ends_with -> lists:map(Move, Paths);
                (started_by, Path) -> Move(Path);
                (_, Value) -> Value
             end, Node).
