%% Finds the tree below a supervisor from what each init returns.
-module(supsim_tree).
-export([from_init/2, from_start/1, flags/1, spec/1, own/1, template/2, pool_name/1, is_volatile/1, note/2, warn/2, is_supervisor/1, behaviours/1]).
-export_type([tree/0, seen/0]).
-import(supsim_words, [show/1, call/1]).

%% The keys of a scenario's node, with the id and the name as terms and the children as trees.
%% Notes are for the reader, and unseen has a warning for each thing below the node that is missing from the tree.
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
    Count = case get(supervisors) of undefined -> 0; N -> N end,
    put(supervisors, Count + 1),
    case lists:member({Module, Argument}, Above) orelse length(Above) >= ?MAX_DEPTH orelse Count >= ?MAX_SUPERVISORS of
        true -> {error, "the tree goes on without end here"};
        false ->
            Init = call({Module, init, 1}),
            case supsim_sandbox:run(fun() -> Module:init(Argument) end, fun(_) -> false end) of
                {{returned, ignore}, _} -> {ok, ignored(Init)};
                {{returned, Value}, Events} ->
                    try config(Module, Argument, Value, [{Module, Argument} | Above]) of
                        Tree -> {ok, maps:merge(besides(Init, Events, Tree), maps:from_list([{name, Name} || {registers, Name} <- Events]))}
                    catch throw:{invalid, Why} -> {error, [Init, " returns ", Why]}
                    end;
                {Failure, Events} -> {error, [Init, supsim_words:failure(Module, Failure, Events)]}
            end
    end.

%% Runs a start function, and takes the supervisor that it returns. If the code shows that this is one with a name,
%% the function is stopped as it starts that one. Else it runs to its end, with a stand-in for each process.
%% If it fails on the way, a supervisor that it has started is taken only if it fits no other start in the code.
-spec from_start({module(), atom(), [term()]}, above()) -> seen().
from_start({Module, Function, Arguments} = Start, Above) ->
    Call = call({Module, Function, length(Arguments)}),
    #{outcome := Outcome, facts := Facts} = supsim_analysis:start(Module, Function, Arguments),
    Expected = hd([Known || {ok, Result} <- [Outcome], {pid, Known} <- [supsim_value:tag(returned_pid(Result))]] ++ [supsim_value:unknown()]),
    IsNamed = case Expected of {behaviour, Name, _, _} -> Name =/= none andalso supsim_value:known(Name); _ -> false end,
    Rivals = [Rival || not IsNamed, supsim_value:tag(Expected) =:= none, {starts, 0, Rival} <- Facts, Rival =/= Expected],
    Fits = fun(Started) ->
        is_supervisor_start(Started) andalso [Expected] =:= [S || S <- [Expected | Rivals], supsim_value:equal(Started, S) =/= false]
    end,
    {Ending, Events} = supsim_sandbox:run(fun() -> apply(Module, Function, Arguments) end,
                                          fun({starts, Started, _}) -> IsNamed andalso Fits(Started); (_) -> false end),
    Starts = [Event || {starts, _, _} = Event <- Events],
    Found = case Ending of
        {returned, Value} -> [Event || {_, _, Pid} = Event <- Starts, Pid =:= returned_pid(Value)];
        _ -> [Event || {_, Started, _} = Event <- Starts, Fits(Started)]
    end,
    Guessed = [[Call, supsim_words:failure(Module, Ending, Events), "; this is the one supervisor that it had started, and it may return another"]
               || Ending =/= stopped, Ending =:= timeout orelse element(1, Ending) =:= raised, supsim_value:tag(Expected) =/= none],
    Others = (Events -- (Found ++ [counts_cores || sets_partitions(Start)])) ++ [adds_children || lists:member(adds_children, Facts)],
    case {Found, Ending} of
        {[{_, Supervisor, StandIn}], _} ->
            case from_supervisor(Supervisor, StandIn, Above) of
                {ok, Tree} -> {ok, besides(Call, Others, lists:foldl(fun warn/2, Tree, Guessed))};
                other -> {error, [Call, " starts ", what(Supervisor), ", whose children cannot be read"]};
                Error -> Error
            end;
        {_, {returned, ignore}} -> {ok, ignored(Call)};
        {_, {returned, Other}} -> {error, [Call, " returns ", show(Other), ", and no supervisor that it has started"]};
        _ -> {error, [Call, supsim_words:failure(Module, Ending, Events)]}
    end.

-spec returned_pid(term()) -> term().
returned_pid({ok, Pid}) -> Pid;
returned_pid({ok, Pid, _}) -> Pid;
returned_pid(_) -> none.

%% PartitionSupervisor counts the cores even if it does not use the answer.
-spec sets_partitions({module(), atom(), [term()]}) -> boolean().
sets_partitions({'Elixir.PartitionSupervisor', _, [Options]}) -> lists:keymember(partitions, 1, Options);
sets_partitions(_) -> false.

-spec from_supervisor(supsim_sandbox:start(), pid(), above()) -> seen() | other.
from_supervisor(Started, StandIn, Above) ->
    Registered = [{local, Name} || {registered_name, Name} <- [process_info(StandIn, registered_name)]],
    case {is_supervisor_start(Started), Started} of
        {true, {_, Name, 'Elixir.DynamicSupervisor', {Callback, Argument, _}}} -> named(hd(Registered ++ [Name]), from_init(Callback, Argument, Above));
        {true, {_, Name, _, {_, Callback, Argument}}} when is_atom(Callback) -> named(hd(Registered ++ [Name]), from_init(Callback, Argument, Above));
        _ -> other
    end.

-spec is_supervisor_start(supsim_sandbox:start()) -> boolean().
is_supervisor_start({behaviour, _, Module, _}) -> supsim_analysis:is_supervisor_kind(Module);
is_supervisor_start(process) -> false.

%% Tells what a supervisor's init or start function did besides giving the tree.
-spec besides(unicode:chardata(), [supsim_sandbox:event()], tree()) -> tree().
besides(Who, Events, Tree) ->
    Tell = fun({starts, Start, _}, T) ->
                   Text = [Who, " also starts ", what(Start), ", which is left out"],
                   case is_supervisor_start(Start) of true -> warn(Text, T); false -> note(Text, T) end;
              (adds_children, T) -> warn([Who, " adds children with start_child, which are left out"], T);
              (counts_cores, T) -> note(supsim_words:cores(Who), T);
              (_, T) -> T
           end,
    lists:foldl(Tell, Tree, Events).

-spec ignored(unicode:chardata()) -> tree().
ignored(Who) -> note([Who, " returns ignore here"], #{on_start => ignore}).

-spec named(term(), seen()) -> seen().
named({local, Name}, {ok, Tree}) -> {ok, Tree#{name => Name}};
named(Name, {ok, Tree}) when Name =/= none -> {ok, Tree#{name => Name}};
named(_, Seen) -> Seen.

-spec config(module(), term(), term(), above()) -> tree().
config(_, _, {ok, {Flags, Specs}}, Above) when is_map(Flags); tuple_size(Flags) =:= 3 ->
    supervisor(Flags, Specs, Above);
config(Module, Argument, {ok, #{max_children := Max} = Flags}, _) ->
    (flags(Flags#{strategy => simple_one_for_one}))#{max_children => Max, children => [template(Module, Argument)]};
config(_, _, Value, _) ->
    throw({invalid, [show(Value), ", which are no flags and child specs"]}).

%% The template of a DynamicSupervisor with this callback module and argument.
-spec template(module(), term()) -> tree().
template('Elixir.Task.Supervisor', {{Restart, Shutdown}, _}) -> #{id => task, restart => Restart, shutdown => Shutdown};
template('Elixir.Task.Supervisor', _) -> #{id => task, restart => temporary};
template(_, _) -> note("stands for the children that are started at run time; give it their restart and shutdown", #{id => child, maybe_named => true}).

-spec supervisor(map() | tuple(), term(), above()) -> tree().
supervisor(Flags, Specs, Above) when length(Specs) >= 0 ->
    Tree = flags(Flags),
    InPool = maps:get(strategy, Tree) =:= simple_one_for_one,
    Tree#{children => [child(spec(Spec), InPool, Above) || Spec <- Specs]};
supervisor(_, Specs, _) ->
    throw({invalid, [show(Specs), " in place of a list of child specs"]}).

-spec flags(map() | tuple()) -> tree().
flags({Strategy, Intensity, Period}) ->
    flags(#{strategy => Strategy, intensity => Intensity, period => Period});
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

%% What a child spec says of its node.
-spec own(map()) -> tree().
own(#{restart := Restart} = Spec) when Restart =:= intrinsic; tuple_size(Restart) =:= 2 ->
    Nearest = case Restart of {permanent, _} -> permanent; _ -> transient end,
    note(["its restart is ", show(Restart), ", which OTP does not have; this is the nearest"], own(Spec#{restart := Nearest}));
own(#{id := Id} = Spec) ->
    (maps:map(fun check/2, maps:with([restart, shutdown, type, significant], Spec)))#{id => Id}.

-spec child(map(), boolean(), above()) -> tree().
child(#{start := Start} = Spec, InPool, Above) ->
    Own = own(Spec),
    case maps:get(type, Own, worker) of
        supervisor -> join(inside(Start, InPool, Above), Own);
        worker ->
            Reports = analyse(Start, InPool),
            Facts = [Fact || #{facts := Some} <- Reports, Fact <- Some],
            Starts = [Started || {starts, 0, Started} <- Facts],
            case Starts =/= [] andalso lists:all(fun is_supervisor_start/1, Starts) of
                true ->
                    Tree = join((inside(Start, InPool, Above))#{shutdown => 5000}, Own#{type => supervisor}),
                    note("its spec says worker, but it starts a supervisor", Tree);
                false -> join(lists:foldl(fun warn/2, name(Reports, InPool), lists:flatmap(fun hidden/1, Facts)), Own)
            end
    end.

-spec join(tree(), tree()) -> tree().
join(Tree, Own) -> maps:merge_with(fun(notes, Some, More) -> Some ++ More; (_, _, Value) -> Value end, Tree, Own).

-spec inside({module(), atom(), [term()]}, boolean(), above()) -> tree().
inside({Module, Function, Arguments} = Start, InPool, Above) ->
    Seen = case InPool andalso not is_map_key({Function, length(Arguments)}, supsim_bytecode:functions(Module)) of
        true -> {error, [show(Module), " needs the arguments that start_child gives it"]};
        false -> from_start(Start, Above)
    end,
    case Seen of
        {ok, Tree} -> Tree;
        {error, Why} -> warn([Why, "; it stays a leaf with default flags"], maps:with([name], name(analyse(Start, InPool), InPool)))
    end.

%% In a pool, start_child adds arguments, so each function of that name that takes enough of them may be the one.
-spec analyse({module(), atom(), [term()]}, boolean()) -> [supsim_analysis:report()].
analyse({Module, Function, Arguments}, InPool) ->
    More = lists:usort([Arity - length(Arguments) || InPool, {Name, Arity} <- maps:keys(supsim_bytecode:functions(Module)),
                                                     Name =:= Function, Arity >= length(Arguments)]),
    [supsim_analysis:start(Module, Function, Arguments ++ lists:duplicate(N, supsim_value:unknown())) || N <- More ++ [0 || More =:= []]].

%% What the code tells of the names of a pool's workers.
-spec pool_name({module(), atom(), [term()]}) -> tree().
pool_name(Start) -> name(analyse(Start, true), true).

%% A worker has no name only if all of its start was followed, and nothing in it takes one.
%% The instances of a pool cannot share a name, and a name with a pid or a reference is a new one at the next start.
-spec name([supsim_analysis:report()], boolean()) -> tree().
name(Reports, InPool) ->
    Names = [Name || not InPool, #{names := Taken} <- Reports, Name <- Taken, not is_volatile(Name)],
    case {Names, [Why || #{facts := Facts} <- Reports, Fact <- Facts, Why <- supsim_words:doubt(Fact)]} of
        {[Name | _], _} -> #{name => Name};
        {[], []} -> #{};
        {[], [Why | _]} -> note(["may hold a name: ", Why], #{maybe_named => true})
    end.

-spec is_volatile(term()) -> boolean().
is_volatile(Name) -> supsim_value:contains(fun(Term) -> is_pid(Term) orelse is_reference(Term) orelse is_port(Term) end, Name).

%% What may be below a worker, and is not in the tree.
-spec hidden(supsim_analysis:fact()) -> [unicode:chardata()].
hidden({starts, _, Start}) -> [["this worker starts ", what(Start), ", whose children are left out"] || is_supervisor_start(Start)];
hidden(adds_children) -> ["this worker adds children with start_child, which are left out"];
hidden({Unclear, _} = Fact) when Unclear =:= fails; Unclear =:= no_start -> supsim_words:doubt(Fact);
hidden(too_long) -> supsim_words:doubt(too_long);
hidden(_) -> [].

-spec what(supsim_sandbox:start()) -> unicode:chardata().
what({behaviour, _, Module, Argument} = Start) ->
    Callbacks = [Callback || {_, Callback, _} <- [Argument], is_atom(Callback), Callback =/= 'Elixir.Supervisor.Default'],
    case is_supervisor_start(Start) of
        true -> ["a supervisor", [[" of ", show(Callback)] || Module =/= 'Elixir.DynamicSupervisor', Callback <- Callbacks]];
        false -> ["a process of ", show(Module)]
    end;
what(process) -> "a plain process".

-spec note(unicode:chardata(), tree()) -> tree().
note(Text, Tree) -> add(notes, Text, Tree).

-spec warn(unicode:chardata(), tree()) -> tree().
warn(Text, Tree) -> add(unseen, Text, Tree).

-spec add(notes | unseen, unicode:chardata(), tree()) -> tree().
add(Key, Text, Tree) -> Tree#{Key => (maps:get(Key, Tree, []) -- [Text]) ++ [Text]}.

%% Whether a module is the callback module of a supervisor, by its own word.
-spec is_supervisor(module()) -> boolean().
is_supervisor(Module) -> lists:any(fun supsim_analysis:is_supervisor_kind/1, behaviours(Module)).

-spec behaviours(module()) -> [module()].
behaviours(Module) ->
    case code:ensure_loaded(Module) of
        {module, _} -> [Name || {Key, Names} <- Module:module_info(attributes), Key =:= behaviour orelse Key =:= behavior, Name <- Names];
        {error, _} -> []
    end.
