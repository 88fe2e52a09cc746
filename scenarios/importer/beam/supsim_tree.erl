%% Finds the tree below a supervisor from what each init returns.
-module(supsim_tree).
-export([from_init/2, from_start/1, is_supervisor/1, behaviours/1, show/1]).
-export_type([tree/0, seen/0]).

%% The keys of a scenario's node, with the id as a term and the children as trees, and notes for the reader.
%% One with the key unseen is a supervisor whose inside is not known, for that reason.
-type tree() :: #{atom() => term()}.
-type seen() :: {ok, tree()} | {error, unicode:chardata()}.
-type above() :: [{module(), term()}].

-define(MAX_DEPTH, 32).
-define(MAX_SUPERVISORS, 20000).

-spec from_init(module(), term()) -> seen().
from_init(Module, Argument) -> from_init(Module, Argument, []).

-spec from_start({module(), atom(), [term()]}) -> seen().
from_start(Start) -> from_start(Start, []).

-spec from_init(module(), term(), above()) -> seen().
from_init(Module, Argument, Above) ->
    Init = call_text(Module, init, 1),
    Count = case get(supervisors) of undefined -> 0; N -> N end,
    put(supervisors, Count + 1),
    case lists:member({Module, Argument}, Above) orelse length(Above) >= ?MAX_DEPTH orelse Count >= ?MAX_SUPERVISORS of
        true -> {error, "the tree goes on without end here"};
        false ->
            case supsim_sandbox:run(go_on, fun() -> Module:init(Argument) end) of
                {returned, ignore, _} -> {ok, ignored(Init)};
                {returned, Value, Started} ->
                    try config(Module, Argument, Value, [{Module, Argument} | Above]) of
                        Tree -> {ok, lists:foldl(fun(What, T) -> note(T, [Init, " also starts ", What, ", which is left out"]) end,
                                                 Tree, lists:usort(lists:map(fun what/1, Started)))}
                    catch throw:{invalid, Why} -> {error, [Init, " returns ", Why]}
                    end;
                Failure -> {error, [Init, failure(Failure)]}
            end
    end.

%% Runs a start function up to the first process that it would start.
-spec from_start({module(), atom(), [term()]}, above()) -> seen().
from_start({Module, Function, Arguments}, Above) ->
    Start = call_text(Module, Function, length(Arguments)),
    case supsim_sandbox:run(stop, fun() -> apply(Module, Function, Arguments) end) of
        {starts, {behaviour, 'Elixir.DynamicSupervisor', {Callback, Argument, Name}}} -> named(Name, from_init(Callback, Argument, Above));
        {starts, {behaviour, Kind, {Name, Callback, Argument}} = Started} ->
            case is_atom(Callback) andalso is_supervisor_kind(Kind) of
                true -> named(Name, from_init(Callback, Argument, Above));
                false -> {error, [Start, " starts ", what(Started), ", whose children cannot be read"]}
            end;
        {starts, Started} -> {error, [Start, " starts ", what(Started), ", whose children cannot be read"]};
        {returned, ignore, []} -> {ok, ignored(Start)};
        {returned, Value, _} -> {error, [Start, " starts no supervisor, and returns ", show(Value)]};
        Failure -> {error, [Start, failure(Failure)]}
    end.

-spec ignored(unicode:chardata()) -> tree().
ignored(Who) -> note(#{on_start => ignore}, [Who, " returns ignore here"]).

-spec named(term(), seen()) -> seen().
named({local, Name}, {ok, Tree}) -> {ok, Tree#{name => Name}};
named(Name, {ok, Tree}) when is_tuple(Name); is_atom(Name), Name =/= self, Name =/= nil -> {ok, Tree#{name => Name}};
named(_, Seen) -> Seen.

-spec config(module(), term(), term(), above()) -> tree().
config(_, _, {ok, {{Strategy, Intensity, Period}, Specs}}, Above) ->
    supervisor(#{strategy => Strategy, intensity => Intensity, period => Period}, Specs, Above);
config(_, _, {ok, {#{} = Flags, Specs}}, Above) ->
    supervisor(Flags, Specs, Above);
config(Module, Argument, {ok, #{max_children := Max} = Flags}, _) ->
    Template = case {Module, Argument} of
        {'Elixir.Task.Supervisor', {{Restart, Shutdown}, _}} -> #{id => task, restart => Restart, shutdown => Shutdown};
        {'Elixir.Task.Supervisor', _} -> #{id => task, restart => temporary};
        _ -> note(#{id => child}, "stands for the children that are started at run time; give it their restart and shutdown")
    end,
    (flags(Flags#{strategy => simple_one_for_one}))#{max_children => Max, children => [Template]};
config(_, _, Value, _) ->
    throw({invalid, [show(Value), ", which are no flags and child specs"]}).

-spec supervisor(map(), term(), above()) -> tree().
supervisor(Flags, Specs, Above) when length(Specs) >= 0 ->
    Tree = flags(Flags),
    InPool = maps:get(strategy, Tree) =:= simple_one_for_one,
    Tree#{children => [child(spec(Spec), InPool, Above) || Spec <- Specs]};
supervisor(_, Specs, _) ->
    throw({invalid, [show(Specs), " in place of a list of child specs"]}).

-spec flags(map()) -> tree().
flags(Given) ->
    Flags = maps:merge(#{strategy => one_for_one, intensity => 1, period => 5}, maps:with([strategy, intensity, period, auto_shutdown], Given)),
    maps:map(fun check/2, Flags).

-spec spec(term()) -> map().
spec({Id, Start, Restart, Shutdown, Type, _Modules}) ->
    spec(#{id => Id, start => Start, restart => Restart, shutdown => Shutdown, type => Type});
spec(#{id := _, start := {Module, Function, Arguments}} = Spec) when is_atom(Module), is_atom(Function), is_list(Arguments) ->
    Spec;
spec(Other) ->
    throw({invalid, ["the invalid child spec ", show(Other)]}).

-spec check(atom(), term()) -> term().
check(strategy, S) when S =:= one_for_one; S =:= one_for_all; S =:= rest_for_one; S =:= simple_one_for_one -> S;
check(auto_shutdown, A) when A =:= never; A =:= any_significant; A =:= all_significant -> A;
check(restart, R) when R =:= permanent; R =:= transient; R =:= temporary -> R;
check(type, T) when T =:= worker; T =:= supervisor -> T;
check(shutdown, S) when S =:= brutal_kill; S =:= infinity -> S;
check(significant, S) when is_boolean(S) -> S;
check(Key, N) when is_integer(N), N >= 0, (Key =:= intensity orelse Key =:= period orelse Key =:= shutdown) -> N;
check(Key, Value) -> throw({invalid, ["the invalid ", atom_to_list(Key), " ", show(Value)]}).

-spec child(map(), boolean(), above()) -> tree().
child(#{restart := Restart} = Spec, InPool, Above) when Restart =:= intrinsic; tuple_size(Restart) =:= 2 ->
    Nearest = case Restart of {permanent, _} -> permanent; _ -> transient end,
    note(child(Spec#{restart := Nearest}, InPool, Above), ["its restart is ", show(Restart), ", which OTP does not have; this is the nearest"]);
child(#{id := Id, start := {Module, Function, _} = Start} = Spec, InPool, Above) ->
    Own = (maps:map(fun check/2, maps:with([restart, shutdown, type, significant], Spec)))#{id => Id},
    case maps:get(type, Own, worker) of
        supervisor -> maps:merge(inside(Start, InPool, Above), Own);
        worker ->
            %% A supervisor's module often holds the start functions of its workers too, which must not run.
            case Function =:= start_link andalso (is_supervisor_kind(Module) orelse is_supervisor(Module)) andalso inside(Start, InPool, Above) of
                #{strategy := _} = Inside ->
                    Tree = maps:merge(Inside#{shutdown => 5000}, Own#{type => supervisor}),
                    note(Tree, "its spec says worker, but it starts a supervisor");
                _ -> Own
            end
    end.

-spec inside({module(), atom(), [term()]}, boolean(), above()) -> tree().
inside({Module, Function, Arguments} = Start, InPool, Above) ->
    code:ensure_loaded(Module),
    case InPool andalso not erlang:function_exported(Module, Function, length(Arguments)) of
        true -> #{unseen => [show(Module), " needs the arguments that start_child gives it"]};
        false ->
            case from_start(Start, Above) of
                {ok, Tree} -> Tree;
                {error, Why} -> #{unseen => Why}
            end
    end.

-spec note(tree(), unicode:chardata()) -> tree().
note(Tree, Text) -> Tree#{notes => maps:get(notes, Tree, []) ++ [Text]}.

%% Whether a module is the callback module of a supervisor, by its own word.
-spec is_supervisor(module()) -> boolean().
is_supervisor(Module) -> lists:any(fun is_supervisor_kind/1, behaviours(Module)).

%% OTP's, Elixir's, and forks such as supervisor2.
-spec is_supervisor_kind(module()) -> boolean().
is_supervisor_kind(Module) ->
    re:run(atom_to_binary(Module, utf8), "^(Elixir\\.(Dynamic)?Supervisor|(\\w+_)?supervisor\\d+|supervisor)$") =/= nomatch.

-spec behaviours(module()) -> [module()].
behaviours(Module) ->
    case code:ensure_loaded(Module) of
        {module, _} -> [Name || {Key, Names} <- Module:module_info(attributes), Key =:= behaviour orelse Key =:= behavior, Name <- Names];
        {error, _} -> []
    end.

-spec what(supsim_sandbox:start()) -> unicode:chardata().
what({behaviour, Module, _}) -> ["a process of ", show(Module)];
what({process, _}) -> "a plain process".

-spec failure(supsim_sandbox:result()) -> unicode:chardata().
failure(timeout) ->
    " did not return in 10 seconds";
failure({raised, error, undef, [{Module, Function, Arguments, _} | _]}) when is_list(Arguments) ->
    [" fails, as ", call_text(Module, Function, length(Arguments)), " is not on the code path"];
failure({raised, _, #{'__exception__' := true} = Exception, _}) ->
    [" fails: ", string:slice(apply('Elixir.Exception', message, [Exception]), 0, 300)];
failure({raised, _, Why, _}) ->
    [" fails with ", show(Why)].

-spec call_text(module(), atom(), arity()) -> unicode:chardata().
call_text(Module, Function, Arity) ->
    Separator = case atom_to_list(Module) of "Elixir." ++ _ -> "."; _ -> ":" end,
    [show(Module), Separator, atom_to_list(Function), "/", integer_to_list(Arity)].

%% A term on one line, in the language that was asked for. An atom has no quotes, colon or "Elixir.".
-spec show(term()) -> unicode:chardata().
show(Atom) when is_atom(Atom) ->
    case atom_to_list(Atom) of "Elixir." ++ Alias -> Alias; Plain -> Plain end;
show(Term) ->
    Text = case get(language) of
        "elixir" -> apply('Elixir.Kernel', inspect, [Term, [{limit, 20}, {structs, false}]]);
        _ -> io_lib:format("~0tP", [Term, 20])
    end,
    string:slice(Text, 0, 200).
