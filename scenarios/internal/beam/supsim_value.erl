%% Terms of which parts are unknown, for following code without running it.
-module(supsim_value).
-export([unknown/0, opaque/1, tag/1, known/1, contains/2, equal/2, join/2, bif/3]).
-export_type([value/0, tag/0]).

-define(UNKNOWN(Tag), {'$supsim_unknown', Tag}).

%% Any term, in which a part may be opaque. The tag of such a part is all that is known of it.
-type value() :: term().
-type tag() :: anything | {closure, mfa(), Free :: [value()]} | {pid, Start :: value()}.

-spec unknown() -> value().
unknown() -> opaque(anything).

-spec opaque(tag()) -> value().
opaque(Tag) -> ?UNKNOWN(Tag).

-spec tag(value()) -> tag() | none.
tag(?UNKNOWN(Tag)) -> Tag;
tag(_) -> none.

-spec known(value()) -> boolean().
known(Value) -> not contains(fun(Part) -> tag(Part) =/= none end, Value).

-spec contains(fun((value()) -> boolean()), value()) -> boolean().
contains(Wanted, Value) ->
    Wanted(Value) orelse case Value of
        [Head | Tail] -> contains(Wanted, Head) orelse contains(Wanted, Tail);
        #{} -> contains(Wanted, maps:to_list(Value));
        _ -> is_tuple(Value) andalso contains(Wanted, tuple_to_list(Value))
    end.

%% The answer is true, false or unknown().
-spec equal(value(), value()) -> value().
equal(A, B) ->
    case {differ(A, B), known({A, B})} of
        {true, _} -> false;
        {false, true} -> A =:= B;
        {false, false} -> unknown()
    end.

-spec differ(value(), value()) -> boolean().
differ(?UNKNOWN(Tag), B) -> Tag =/= anything andalso is_atom(B);
differ(A, ?UNKNOWN(_) = B) -> differ(B, A);
differ([A | As], [B | Bs]) -> differ(A, B) orelse differ(As, Bs);
differ(A, B) when is_tuple(A), is_tuple(B) -> differ(tuple_to_list(A), tuple_to_list(B));
differ(A, B) when is_map(A), is_map(B) -> differ(lists:sort(maps:to_list(A)), lists:sort(maps:to_list(B)));
differ(A, B) -> A =/= B.

%% What is known of a value that is either A or B.
-spec join(value(), value()) -> value().
join(Same, Same) -> Same;
join(?UNKNOWN({closure, Code, A}), ?UNKNOWN({closure, Code, B})) -> opaque({closure, Code, join(A, B)});
join(?UNKNOWN({pid, A}), ?UNKNOWN({pid, B})) -> opaque({pid, join(A, B)});
join(?UNKNOWN(_), _) -> unknown();
join(_, ?UNKNOWN(_)) -> unknown();
join([A | As], [B | Bs]) -> [join(A, B) | join(As, Bs)];
join(A, B) when tuple_size(A) =:= tuple_size(B) -> list_to_tuple(join(tuple_to_list(A), tuple_to_list(B)));
join(A, B) when map_size(A) =:= map_size(B), map_size(A) > 0 ->
    case maps:with(maps:keys(A), B) of
        B -> maps:map(fun(Key, Value) -> join(Value, map_get(Key, B)) end, A);
        _ -> unknown()
    end;
join(_, _) -> unknown().

%% Applies a built-in function if it has no side effect and its answer does not depend on what is unknown.
-spec bif(module(), atom(), [value()]) -> {ok, value()} | raises.
bif(erlang, Operator, [A, B]) when Operator =:= '=:='; Operator =:= '==', not is_number(A), not is_number(B) ->
    {ok, equal(A, B)};
bif(erlang, Operator, [A, B]) when Operator =:= '=/='; Operator =:= '/=', not is_number(A), not is_number(B) ->
    bif(erlang, 'not', [equal(A, B)]);
bif(Module, Function, Arguments) ->
    Pure = lists:member(Module, [lists, maps, unicode]) orelse erl_bifs:is_pure(Module, Function, length(Arguments)),
    case {Module =:= erlang andalso erl_internal:new_type_test(Function, length(Arguments)), Arguments} of
        {true, [?UNKNOWN({pid, _}) | _]} -> {ok, Function =:= is_pid};
        {true, [?UNKNOWN({closure, {_, _, Arity}, Free}), Wanted]} when Function =:= is_function -> {ok, equal(Arity - length(Free), Wanted)};
        {true, [?UNKNOWN({closure, _, _}) | _]} -> {ok, Function =:= is_function};
        {true, [Value]} -> apply_if(tag(Value) =:= none, Module, Function, Arguments);
        _ -> apply_if(Pure andalso (known(Arguments) orelse carries(Function, Arguments)), Module, Function, Arguments)
    end.

-spec apply_if(boolean(), module(), atom(), [value()]) -> {ok, value()} | raises.
apply_if(false, _, _, _) -> {ok, unknown()};
apply_if(true, Module, Function, Arguments) -> try {ok, apply(Module, Function, Arguments)} catch error:_ -> raises end.

%% Whether a function only passes the unknown parts of its arguments along, as a lookup by a known key does.
-spec carries(atom(), [value()]) -> boolean().
carries(F, [Key, 1, List]) when F =:= keyfind; F =:= keymember; F =:= keysearch -> known(Key) andalso keyed(List);
carries(F, [Key, _, Map]) when F =:= put; F =:= update -> known(Key) andalso is_map(Map);
carries(setelement, [Index, Tuple, _]) -> carries(element, [Index, Tuple]);
carries(merge, [A, B]) -> is_map(A) andalso is_map(B);
carries(from_list, [List]) -> keyed(List);
carries(F, [List, _]) when F =:= '++'; F =:= reverse -> proper(List);
carries(F, [List]) when F =:= length; F =:= list_to_tuple -> proper(List);
carries(F, [Key, Whole]) -> lists:member(F, [element, map_get, is_map_key, get, find, is_key, remove, take]) andalso known(Key) andalso tag(Whole) =:= none;
carries(F, [Whole]) -> lists:member(F, [hd, tl, tuple_size, tuple_to_list, map_size, keys, values]) andalso tag(Whole) =:= none;
carries(_, _) -> false.

-spec proper(value()) -> boolean().
proper(List) when length(List) >= 0 -> true;
proper(_) -> false.

-spec keyed(value()) -> boolean().
keyed(List) ->
    Keyed = fun(Item) when tuple_size(Item) > 0 -> tag(Item) =:= none andalso known(element(1, Item)); (_) -> true end,
    proper(List) andalso lists:all(Keyed, List).
