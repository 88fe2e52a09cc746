%% Writes the lines of an answer, each of which is a URL query.
-module(supsim_answer).
-export([tree/1, settings/1, line/1]).
-export_type([pairs/0]).

-type pairs() :: [{atom(), unicode:chardata()}].

-define(LISTS, [unseen, notes, needs, needs_at_start, ends_at_stop, ends_with]).

%% A line for each node, parents first.
-spec tree(supsim_tree:tree()) -> iolist().
tree(Tree) ->
    {Lines, _} = nodes([Tree], 0, #{}, #{}),
    Lines.

%% An id is distinct among its siblings, and a name in the whole tree. A booted node already has its label.
-spec nodes([supsim_tree:tree()], non_neg_integer(), supsim_words:taken(), supsim_words:taken()) -> {iolist(), supsim_words:taken()}.
nodes([], _, _, Names) ->
    {[], Names};
nodes([#{id := Id} = Tree | Siblings], Depth, Ids, Names0) ->
    {Label, MoreIds} = supsim_words:label(Id, Ids),
    {Name, Names1} = lists:mapfoldl(fun(N, Taken) -> supsim_words:distinct(supsim_words:text(N), N, Taken) end, Names0, [N || #{name := N} <- [Tree]]),
    Pairs = [{depth, integer_to_list(Depth)}, {id, maps:get(label, Tree, Label)}, {plain_id, supsim_words:text(Id)} | [{name, N} || N <- Name]]
        ++ [{Key, Text} || Key <- ?LISTS, Text <- maps:get(Key, Tree, [])]
        ++ [{started_by, Path} || #{started_by := Path} <- [Tree]]
        ++ settings(maps:without([id, label, name, children, started_by | ?LISTS], Tree)),
    {Below, Names2} = nodes(maps:get(children, Tree, []), Depth + 1, #{}, Names1),
    {Beside, Names3} = nodes(Siblings, Depth, MoreIds, Names2),
    {[line(Pairs), Below | Beside], Names3}.

-spec settings(#{atom() => atom() | integer()}) -> pairs().
settings(Map) -> [{Key, if is_atom(Value) -> atom_to_list(Value); true -> integer_to_list(Value) end} || {Key, Value} <- maps:to_list(Map)].

-spec line(pairs()) -> iolist().
line(Pairs) ->
    [uri_string:compose_query([{atom_to_binary(Key, utf8), unicode:characters_to_binary(Value)} || {Key, Value} <- Pairs]), $\n].
