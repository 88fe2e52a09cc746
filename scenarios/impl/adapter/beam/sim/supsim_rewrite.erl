%% Rewrites a module's abstract code so that it runs under the scheduler. Calls go where supsim_code:target/3 says,
%% and a receive becomes a case. A module's name in a term stays as it is, and is looked up when it is called.
-module(supsim_rewrite).
-export([module/1]).

-type tree() :: erl_parse:abstract_form() | erl_parse:abstract_expr() | [tree()] | term().
%% Where each function that can be called without a module is from, and the depth of funs.
-type scope() :: #{{atom(), arity()} => local | {imported, module()}, depth := non_neg_integer()}.

-spec module([erl_parse:abstract_form()]) -> [erl_parse:abstract_form()].
module(Forms) ->
    Local = [{{Name, Arity}, local} || {function, _, Name, Arity, _} <- Forms],
    Imported = [{Function, {imported, From}} || {attribute, _, import, {From, Functions}} <- Forms, Function <- Functions],
    Scope = maps:from_list([{depth, 0} | Imported ++ Local]),
    lists:flatmap(fun(Form) -> form(Form, Scope) end, Forms).

-spec form(erl_parse:abstract_form(), scope()) -> [erl_parse:abstract_form()].
form({attribute, At, module, Name}, _) ->
    [{attribute, At, module, supsim_code:copy_name(Name)}];
form({attribute, At, compile, Options}, _) ->
    Matters = fun(Option) -> lists:member(Option, [export_all, no_auto_import]) orelse is_tuple(Option) andalso element(1, Option) =:= no_auto_import end,
    [{attribute, At, compile, lists:filter(Matters, lists:flatten([Options]))}];
form({attribute, At, record, {Name, Fields}}, Scope) ->
    [{attribute, At, record, {Name, walk([case Field of {typed_record_field, Plain, _} -> Plain; _ -> Field end || Field <- Fields], Scope)}}];
form({attribute, _, Kind, _} = Form, _) ->
    [Form || not lists:member(Kind, [spec, type, opaque, nominal, export_type, callback, optional_callbacks, behaviour, behavior,
                                     dialyzer, deprecated, removed, doc, moduledoc, on_load, nifs])];
form({function, At, Name, Arity, Clauses}, Scope) ->
    [{function, At, Name, Arity, function(Clauses, Scope)}];
form(Form, _) ->
    [Form].

%% A guard cannot call the scheduler, so there self() becomes a variable, which is bound as its function is entered.
-spec function([erl_parse:abstract_clause()], scope()) -> [erl_parse:abstract_clause()].
function([{clause, At, Patterns, _, _} | _] = Clauses, #{depth := Depth} = Outer) ->
    Scope = Outer#{depth := Depth + 1},
    Rewritten = walk(Clauses, Scope),
    Self = {var, _, Name} = variable(At, self, Scope),
    case mentions(Name, Rewritten) of
        false -> Rewritten;
        true ->
            Arguments = [variable(At, N, Scope) || N <- lists:seq(1, length(Patterns))],
            Body = [{match, At, Self, remote(At, supsim_process, self, [])}, {call, At, {'fun', At, {clauses, Rewritten}}, Arguments}],
            [{clause, At, Arguments, [], Body}]
    end.

-spec variable(erl_anno:anno(), atom() | integer(), scope()) -> erl_parse:abstract_expr().
variable(At, Name, #{depth := Depth}) -> {var, At, list_to_atom(lists:concat(["Supsim ", Name, " ", Depth]))}.

-spec mentions(atom(), tree()) -> boolean().
mentions(Name, {var, _, Name}) -> true;
mentions(Name, Tree) when is_tuple(Tree) -> mentions(Name, tuple_to_list(Tree));
mentions(Name, [First | Rest]) -> mentions(Name, First) orelse mentions(Name, Rest);
mentions(_, _) -> false.

-spec guard(tree(), scope()) -> tree().
guard({call, At, {atom, _, self}, []}, Scope) -> variable(At, self, Scope);
guard({call, At, {remote, _, {atom, _, erlang}, {atom, _, self}}, []}, Scope) -> variable(At, self, Scope);
guard(Tree, Scope) -> descend(fun guard/2, Tree, Scope).

-spec walk(tree(), scope()) -> tree().
walk({clause, At, Patterns, Guards, Body}, Scope) ->
    {clause, At, Patterns, guard(Guards, Scope), walk(Body, Scope)};
walk({'fun', At, {clauses, Clauses}}, Scope) ->
    {'fun', At, {clauses, function(Clauses, Scope)}};
walk({named_fun, At, Name, Clauses}, Scope) ->
    {named_fun, At, Name, function(Clauses, Scope)};
walk({'fun', At, {function, Name, Arity}}, Scope) when not is_map_key({Name, Arity}, Scope) ->
    walk({'fun', At, {function, {atom, At, erlang}, {atom, At, Name}, {integer, At, Arity}}}, Scope);
walk({'fun', At, {function, Module, Function, Arity}}, _) ->
    remote(At, supsim_erlang, make_fun, [Module, Function, Arity]);
walk({op, At, '!', To, Message}, Scope) ->
    remote(At, supsim_erlang, send, walk([To, Message], Scope));
walk({'receive', At, Clauses}, Scope) ->
    'receive'(At, walk(Clauses, Scope), {atom, At, infinity}, [], Scope);
walk({'receive', At, Clauses, Timeout, After}, Scope) ->
    'receive'(At, walk(Clauses, Scope), walk(Timeout, Scope), [{clause, At, [{atom, At, timeout}], [], walk(After, Scope)}], Scope);
walk({call, At, {atom, _, Name} = Function, Arguments}, Scope) ->
    case {maps:get({Name, length(Arguments)}, Scope, none), erl_internal:bif(Name, length(Arguments))} of
        {{imported, Module}, _} -> call(At, Module, Name, walk(Arguments, Scope), none);
        {none, true} -> call(At, erlang, Name, walk(Arguments, Scope), Function);
        _ -> {call, At, Function, walk(Arguments, Scope)}
    end;
walk({call, At, {remote, _, {atom, _, Module}, {atom, _, Name}}, Arguments}, Scope) ->
    call(At, Module, Name, walk(Arguments, Scope), none);
walk({call, At, {remote, _, Module, Function}, Arguments}, Scope) ->
    remote(At, supsim_erlang, apply, walk([Module, Function, list(At, Arguments)], Scope));
walk(Tree, Scope) ->
    descend(fun walk/2, Tree, Scope).

-spec descend(fun((tree(), scope()) -> tree()), tree(), scope()) -> tree().
descend(Visit, Tree, Scope) when is_tuple(Tree) -> list_to_tuple(descend(Visit, tuple_to_list(Tree), Scope));
descend(Visit, Trees, Scope) when is_list(Trees) -> [Visit(Tree, Scope) || Tree <- Trees];
descend(_, Leaf, _) -> Leaf.

%% A plain call that needs no change is kept as it was Written, because is_record/2 is no function.
-spec call(erl_anno:anno(), module(), atom(), [tree()], Written :: tree() | none) -> erl_parse:abstract_expr().
call(At, Module, Name, Arguments, Written) ->
    case supsim_code:target(Module, Name, length(Arguments)) of
        checked ->
            %% It is no tail call, so that a refusal can say where it is.
            Checked = remote(At, supsim_code, checked, [{atom, At, Module}, {atom, At, Name}, list(At, Arguments)]),
            remote(At, erlang, hd, [list(At, [Checked])]);
        Module when Written =/= none -> {call, At, Written, Arguments};
        Target -> remote(At, Target, Name, Arguments)
    end.

%% The scheduler is given a fun that tells which messages the clauses take.
-spec 'receive'(erl_anno:anno(), [tree()], tree(), [tree()], scope()) -> erl_parse:abstract_expr().
'receive'(At, Clauses, Timeout, After, Scope) ->
    Message = variable(At, message, Scope),
    Tests = [{clause, A, Pattern, Guards, [{atom, A, true}]} || {clause, A, Pattern, Guards, _} <- Clauses],
    Otherwise = {clause, At, [{var, At, '_'}], [], [{atom, At, false}]},
    Matches = {'fun', At, {clauses, [{clause, At, [Message], [], [{'case', At, Message, Tests ++ [Otherwise]}]}]}},
    Takes = [{clause, A, [{tuple, A, [{atom, A, message}, Pattern]}], Guards, Body} || {clause, A, [Pattern], Guards, Body} <- Clauses],
    {'case', At, remote(At, supsim_process, 'receive', [Matches, Timeout]), Takes ++ After}.

-spec remote(erl_anno:anno(), module(), atom(), [tree()]) -> erl_parse:abstract_expr().
remote(At, Module, Function, Arguments) -> {call, At, {remote, At, {atom, At, Module}, {atom, At, Function}}, Arguments}.

-spec list(erl_anno:anno(), [tree()]) -> erl_parse:abstract_expr().
list(At, Elements) -> lists:foldr(fun(Head, Tail) -> {cons, At, Head, Tail} end, {nil, At}, Elements).
